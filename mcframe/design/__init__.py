"""YAML to a frozen, validated Design. Knows no paper."""
