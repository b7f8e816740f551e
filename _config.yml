title: Off-ramps without blocking or re-routing
author: the rampsim developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, benchmarks, dist, rampsim, scripts, sumo_study, tests]

execute:
  # "cache" would keep the old numbers after a change to rampsim.
  execute_notebooks: force
  timeout: 600
  stderr_output: error

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  use_multitoc_numbering: false

launch_buttons:
  binderhub_url: ""
  colab_url: ""

sphinx:
  extra_extensions: [sphinx-mathjax-offline, sphinx.ext.autodoc, sphinx.ext.napoleon]
  local_extensions:
    chapter_markup: book/_ext
    downloads: book/_ext
    font_cache: book/_ext
    maths_punctuation: book/_ext
    no_thebe: book/_ext
    own_checkout: book/_ext
    search_words: book/_ext
    strict_checks: book/_ext
  recursive_update: true
  config:
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    autodoc_typehints: none
    default_role: literal
    html_context: {default_mode: auto}  # without it, the theme logs an error on every page
    html_css_files: [book.css]
    html_js_files:
      - copy-command.js
      - download.js
      - drawers.js
      - print-light.js
      - scroll-hints.js
      - search-result.js
      - sliders.js
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: []  # the sidebar has a search bar already
    myst_heading_anchors: 3
    napoleon_attr_annotations: false
    napoleon_use_ivar: true
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_kernel_rgx_aliases: {.*: python3}  # an editor may have saved the name of its own kernel
    nb_merge_streams: true
    # An explorer's output holds a live widget and a player. Show the player, and load no
    # widget scripts, which would come from the network.
    nb_ipywidgets_js: {}
    nb_mime_priority_overrides:
      - [html, application/vnd.jupyter.widget-view+json, null]
    # MyST knows only the anchors of headings. tests/book/test_citations.py checks the bibliography's.
    nitpick_ignore_regex: [[myst, '[a-z-]+-\d{4}']]
