# yaml-language-server: $schema=workshop.schema.json
# A three-hour session for 300 people. The prices are examples: `minter check --live` compares them with OpenRouter's.

slug: agents-lab
name: Build an agent in an afternoon
event: Example Conf
location: Hall B
time_zone: Europe/Berlin
starts_at: 2030-05-15 14:00
ends_at: 2030-05-15 17:00
claims_open_at: 2030-05-14 18:00             # so that people can set up the night before
claims_close_at: 2030-05-15 17:00
allowed_email_domains: [example.org]
welcome_message: |
  ## Hello!
  Your key is good for **$2**. Try things on the small model, and switch when they work.

openrouter:                                  # the key is in OPENROUTER_API_KEY
  budget_usd: 2
  expires_buffer_minutes: 30
  models:
    - id: openai/gpt-5-mini
      label: GPT-5 mini
      note: Quick and cheap
      price_in_per_mtok: 0.25
      price_out_per_mtok: 2.00
      price_cache_read_per_mtok: 0.025
      context_tokens: 400000
    - id: anthropic/claude-sonnet-4.6
      label: Claude Sonnet 4.6
      note: For the last exercise
      price_in_per_mtok: 3.00
      price_out_per_mtok: 15.00
      price_cache_read_per_mtok: 0.30
    - id: openai/text-embedding-3-small
      note: For retrieval
      price_in_per_mtok: 0.02
      price_out_per_mtok: 0
  guardrail:
    cap_usd: 650                             # all the budgets, and $50 for top-ups
    max_keys: 300
