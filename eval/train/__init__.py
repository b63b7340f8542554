"""Makes the networks in core/src/analysis/models. See docs/analysis.md."""
