# `mkdocs build` writes the manual to build/manual. It needs no network, to build or to read.
site_name: Oleoduct
site_description: Flow and heat in pipelines of heavy crude, emulsions and dispersions
site_dir: build/manual
strict: true

nav:
  - Start:
      - Overview: index.md
      - A new case: new-case.md
      - The case file: case-file.md
      - The workbench: app.md
  - Tutorials:
      - A heated line: tutorials/heated-line.md
      - Calibration: tutorials/calibration.md
      - A shutdown: tutorials/shutdown.md
  - The line:
      - Fluids: fluids.md
      - Materials: materials.md
      - Routes: routes.md
      - Real lines: lines.md
      - Stations: stations.md
      - Slack flow: slack.md
      - Ducts: ducts.md
  - Studies:
      - Cost and optimisation: optimize.md
      - Sensitivity: sensitivity.md
      - Sweeps: sweep.md
      - Uncertainty: uncertainty.md
      - Shutdown and restart: shutdown.md
      - Transients: transient.md
      - The cross-section: section.md
  - Measurements:
      - Tables: tables.md
      - Laboratory rheology: rheology.md
      - Fitting a case: fit.md
      - Historians: historians.md
  - Reference:
      - Commands: commands.md
      - Keys: keys.md
      - Laws: laws.md
      - The model: model.md
      - Python API:
          - Cases and tables: api.md
          - Studies and results: api-studies.md
          - Extensions: api-extensions.md
      - Your own laws and stations: extending.md
      - Architecture: architecture.md
  - Evidence:
      - Limits: limits.md
      - Validation: validation.md
      - Robustness: robustness.md
      - Performance: performance.md
      - Changelog: changelog.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

exclude_docs: |
  /theme/*.py
  __pycache__/

hooks:
  - docs/theme/repository.py
  - docs/theme/mathml.py
  - docs/theme/local_search.py
watch: [README.md, CHANGELOG.md, oleoduct]

theme:
  name: material
  font: false
  icon:
    logo: material/pipe-valve
  features: [navigation.tabs, navigation.footer, content.code.copy, toc.follow]
  palette:
    primary: blue grey
    accent: deep orange
extra_css: [theme/manual.css]
extra:
  generator: false

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - pymdownx.arithmatex:
      generic: true
      # A dollar in a sentence is a price.
      inline_syntax: []
      block_syntax: [dollar]
  - toc:
      permalink: true
      # The anchors that a git host gives, so that one link serves both.
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            extensions: [docs/theme/signatures.py]
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_symbol_type_heading: true
            show_source: false
            separate_signature: true
            line_length: 80
            members: false
            members_order: source
            docstring_section_style: list
            docstring_options:
              returns_multiple_items: false
              returns_named_value: false
