- id: querysight
  name: Querysight
  description: Reports Django queries that fail or mislead.
  entry: .config/pre-commit-hook.mjs
  language: script
  types: [python]
  # One process reads the project's models once.
  require_serial: true
