title: The SIR Model
author: The authors of The SIR Model
copyright: "2026"
exclude_patterns: ["**.ipynb_checkpoints"]

# The one setting for publishing. Give the repository's address on GitHub, and the pages gain
# links to it and buttons that launch each chapter on Binder.
repository:
  url: ""
  branch: main

execute:
  execute_notebooks: force
  timeout: 600
  stderr_output: error

latex:
  use_jupyterbook_latex: false # unused, and it would keep chapters from running side by side

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    book_theme: _ext
    folded_solutions: _ext
  config:
    language: en
    include_patterns: [chapters, chapters/*] # and so never the coursework
    html_show_copyright: false
    html_context: { default_mode: auto } # left unset, the theme logs an error
    html_theme_options:
      navbar_persistent: [] # with the default, a phone cannot open the contents
      footer_content_items: []
      use_fullscreen_button: false
      pygments_light_style: github-light-high-contrast
      pygments_dark_style: github-dark-high-contrast
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_execution_in_temp: true # each chapter must run alone in an empty folder
    nb_merge_streams: true
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides: # a page has no kernel, so explorers show their HTML
      - [html, application/vnd.jupyter.widget-view+json, null]
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    autodoc_typehints: none
    autodoc_member_order: bysource
    napoleon_custom_sections: [[Attributes, params_style]] # allows "t, y : array"
    napoleon_use_param: false
    napoleon_use_rtype: false
    default_role: code
