"""The machinery under every asset: storage, reuse of unchanged work, checks and resources."""
