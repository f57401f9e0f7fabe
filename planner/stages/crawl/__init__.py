"""The crawl stage, which is the only one that asks a provider for times."""
