# `make docs` builds the site in site/. It loads nothing from the network, and works from file://.
site_name: reworklab
use_directory_urls: false
exclude_docs: |
  hooks.py
  __pycache__/
hooks: [docs/hooks.py]

# tests/test_docs.py runs the pages' examples in this order, in one folder.
nav:
  - Home: index.md
  - Learning:
      - Tutorial: tutorial.md
      - Concepts: concepts.md
      - Your own problem: your-own-problem.md
      - Your own method: your-own-method.md
      - Coming from DEAP, Optuna or irace: coming-from.md
  - Tasks:
      - Studies: studies.md
      - Reports: reports.md
      - Export: export.md
      - Tuning: tuning.md
      - Outside programs: programs.md
      - Several objectives, and noise: objectives-and-noise.md
      - Clusters: cluster.md
      - Spreadsheets: spreadsheets.md
      - Plans: plans.md
      - Plant data: plant-data.md
  - The five models:
      - Paint shop: paint-shop.md
      - Deterioration: deterioration.md
      - Maintenance: maintenance.md
      - Common cycle: common-cycle.md
      - Basic period: basic-period.md
  - Reference:
      - Commands: commands.md
      - Methods: methods.md
      - Kernels: kernels.md
      - Python API: api.md
      - Guarantees: guarantees.md
      - Faults: faults.md
      - Benchmarks: benchmarks.md
      - Glossary: glossary.md
      - References: references.md

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      toggle: { icon: material/weather-night, name: Switch to dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      toggle: { icon: material/weather-sunny, name: Switch to light }

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - offline
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            preload_modules: [experiments, heuristics, problems]
            filters: ["!^_"]
            heading_level: 3
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_symbol_type_heading: true

extra:
  polyfills: [iframe-worker.js]  # Without a file of this name, `offline` loads one from the network.
  generator: false
