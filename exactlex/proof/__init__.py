"""Writing proofs. docs/certificate.md specifies what is written."""
