# yaml-language-server: $schema=workshop.schema.json
# Mint mode: attendees get OpenRouter's own sub-keys and call it directly. The prices are examples.

slug: weekend-hackathon
name: Weekend hackathon
starts_at: 2030-09-21T09:00:00-04:00
ends_at: 2030-09-22T17:00:00-04:00
allowed_email_domains: [example.org]

openrouter:
  mode: mint                                 # the management key is in OPENROUTER_MANAGEMENT_KEY
  budget_usd: 10
  key_label_prefix: hackathon
  expires_buffer_minutes: 60
  models:
    - id: anthropic/claude-sonnet-4.6
      label: Claude Sonnet 4.6
      price_in_per_mtok: 3.00
      price_out_per_mtok: 15.00
  guardrail:
    cap_usd: 900                             # the limits handed out never add up to more
    max_keys: 80
