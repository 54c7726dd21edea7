# yaml-language-server: $schema=workshop.schema.json
# A team's standing budget. With no ends_at, keys do not expire. The prices are examples: check them with your provider.

slug: platform-team
name: Platform team
allowed_email_domains: [example.org]

anthropic:                                   # the key is in ANTHROPIC_API_KEY
  budget_usd: 50
  budget_reset: monthly                      # on the 1st, at 00:00 UTC
  rate_limit: {rpm: 120, concurrent: 8}
  models:
    - id: claude-haiku-4-5
      price_in_per_mtok: 1.00
      price_out_per_mtok: 5.00
      price_cache_read_per_mtok: 0.10
      context_tokens: 200000
      max_output_tokens: 64000
    - id: claude-sonnet-4-5
      price_in_per_mtok: 3.00
      price_out_per_mtok: 15.00
      price_cache_read_per_mtok: 0.30
      max_output_tokens: 64000
      long_context:
        above_tokens: 200000
        price_in_per_mtok: 6.00
        price_out_per_mtok: 22.50
        price_cache_read_per_mtok: 0.60
  guardrail:
    cap_usd: 1000
    reset_interval: monthly
    max_keys: 20
