"""Course platforms: their names for downloads, their gradebooks, and feedback to upload.

All that is particular to one platform is in its own module: `moodle`, `canvas` or `blackboard`,
with `classlist` for a list that no platform wrote. The rest is shared:

============  ==================================================================
`records`     what this package is given, and what it says of a file
`downloads`   asks each platform whose a returned file is
`table`       delimited text that is written back with only some cells changed
`layout`      what a gradebook of any kind must tell: its people, column and scale
`names`       compares people's names
`matching`    pairs marks with the people in a gradebook
`gradebooks`  opens a gradebook of any kind, and fills it in
`ids`         reads the students' IDs from a list of any kind
`uploads`     writes the zips of feedback, which `zips` packs
`outputs`     saves those files, and sets aside any that no longer hold the marks
============  ==================================================================
"""
