site_name: compactilp
site_dir: build/site
strict: true
use_directory_urls: false  # so that the pages open from disk
hooks: [scripts/site_pages.py]  # adds the README, the examples and the API reference

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true}

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}  # the signatures have them
            filters: ["!^_"]
            heading_level: 1
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Start:
      - getting-started.md
      - which-problem.md
      - gallery.md
      - verifiers.md
  - Reference:
      - problems.md
      - command-line.md
      - python.md
      - formats.md
      - batches.md
      - solvers.md
      - glossary.md
  - How it works:
      - proofs.md
      - compact-models.md
      - vertex-cover.md
      - integer-programs.md
      - benchmarks.md
      - cases.md
      - architecture.md
      - CONTRIBUTING.md
      - bibliography.md
