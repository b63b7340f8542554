"""Makes the networks in core/src/analysis/models. See docs/dev/analysis.md."""
