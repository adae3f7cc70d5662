- id: querysight
  name: Querysight
  description: Reports Django queries that fail or mislead.
  entry: .config/pre-commit-hook
  language: script
  types: [python]
  # One process reads the project's models once.
  require_serial: true
