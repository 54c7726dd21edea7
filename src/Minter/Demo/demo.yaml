slug: demo
name: Build an agent in an afternoon
event: Minter demo
location: This machine
welcome_message: |
  ## Welcome
  Your key comes with **$2** of play money. The models are simulated, so nothing leaves this machine and nothing is billed.
upstream:
  base_url: http://127.0.0.1/v1                # replaced by the simulated provider's address
  formats: [chat, responses, messages]
  budget_usd: 2
  allow_estimates: true
  models:
    - id: sim-small
      label: Simulated small model
      note: Quick and cheap
      price_in_per_mtok: 0.25
      price_out_per_mtok: 2
      price_cache_read_per_mtok: 0.025
      price_per_search: 0.01
      context_tokens: 200000
    - id: sim-large
      label: Simulated large model
      note: Dear enough to watch the balance move
      price_in_per_mtok: 15
      price_out_per_mtok: 75
      price_cache_read_per_mtok: 1.5
      price_per_search: 0.01
      context_tokens: 100000
      default_output_tokens: 2048
    - id: sim-embedding
      label: Simulated embeddings
      price_in_per_mtok: 0.02
      price_out_per_mtok: 0
    - id: sim-image
      label: Simulated images
      note: Eight of them spend a whole key
      price_per_image: 0.25
    - id: sim-transcribe
      label: Simulated transcription
      price_per_minute: 0.006
    - id: sim-speech
      label: Simulated speech
      note: It only hums
      price_per_mchar: 15
  guardrail:
    cap_usd: 650
    max_keys: 300
