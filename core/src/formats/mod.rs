//! File formats, read from and written to bytes.
