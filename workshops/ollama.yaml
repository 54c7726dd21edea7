# yaml-language-server: $schema=workshop.schema.json
# A class that shares one machine running Ollama. Nobody is billed: the prices are made up, to give everyone a fair share.

slug: local-models
name: Local models
allowed_email_domains: [example.org]

ollama:                                      # at http://localhost:11434/v1, with no key; base_url names another machine
  budget_usd: 1                              # a million output tokens a day
  budget_reset: daily
  max_keys: 30                               # with no cap_usd, the cap is all the budgets together
  provider_limit:
    concurrent: 2                            # one more than OLLAMA_NUM_PARALLEL; Ollama's own queue would not be fair
    wait_seconds: 600                        # a whole class may be ahead of a call
  rate_limit: {concurrent: 1}                # the rest of a batch waits its turn; an rpm would refuse it
  models:
    - id: llama3.2:3b
      price_in_per_mtok: 0.10
      price_out_per_mtok: 1.00
      price_cache_read_per_mtok: 0.10
      max_output_tokens: 2048
