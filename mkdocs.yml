site_name: Greenlane
site_description: Congestion and routing what-ifs in your browser

# Links name their files, so the built site can be read straight from the disk.
use_directory_urls: false

exclude_docs: |
  *.py
  __pycache__/

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  # The theme's own fonts would be fetched from the internet.
  font: false
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: teal
      accent: teal
      toggle:
        icon: material/weather-night
        name: Switch to the dark theme
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: teal
      accent: teal
      toggle:
        icon: material/weather-sunny
        name: Switch to the light theme
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections

extra_css:
  - manual.css

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true

plugins:
  - search
  - mkdocstrings:
      default_handler: python
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: google
            members_order: source
            # The package greenlane offers some names that are defined in engine.
            preload_modules: [engine]
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Tutorial: tutorial.md
  - How to:
      - Close a road: how-to/close-a-road.md
      - Use your own city: how-to/own-city.md
      - Plan your own deliveries: how-to/own-stops.md
      - Use measured speeds: how-to/measured-speeds.md
      - Compare and report: how-to/compare-and-report.md
      - Run a study: how-to/run-a-study.md
      - Teach or present: how-to/teach-or-present.md
      - Host a class: hosting.md
      - Work from Python: python.md
  - Explanation:
      - Reading a saving: savings.md
      - Models: models.md
  - Reference:
      - Dashboard:
          - The page: dashboard.md
          - The map: views/map.md
          - Traffic: views/traffic.md
          - Trip: views/trip.md
          - Fleet: views/fleet.md
          - Lab: views/lab.md
      - Scenario file: scenario.md
      - Networks: networks.md
      - OpenStreetMap: openstreetmap.md
      - Stops and observed speeds: tables.md
      - Benchmark files: benchmark-files.md
      - Traffic assignment: assignment.md
      - Exports and limits: data.md
      - Command line: interfaces.md
      - Python reference: reference.md
      - Studies and their files: studies.md
      - Published methods: methods.md
      - Benchmarks: benchmarks.md
      - Glossary: glossary.md
      - Bibliography: bibliography.md
  - Development:
      - Architecture: architecture.md
      - Contributing: contributing.md
