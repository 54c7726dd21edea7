openapi: "3.1.0"
info:
  title: Minter
  version: "1"
  description: >-
    Keys with hard caps, their usage, and the workshops that they belong to. Amounts are exact numbers of US dollars.
    Model calls under /v1 follow OpenAI's and Anthropic's own descriptions and are not repeated here.
  license: { name: MIT, identifier: MIT }
servers: [{ url: / }]
security: [{ adminKey: [] }]
tags:
  - { name: Keys }
  - { name: Workshops }
  - { name: Usage }
  - { name: Admin keys }
  - { name: Holder, description: What a key can read about itself. }
paths:
  /api/v1/keys:
    post:
      operationId: createKey
      tags: [Keys]
      summary: Create a key
      security: [{ adminKey: [mint] }]
      parameters:
        - name: Idempotency-Key
          in: header
          description: For 24 hours, the same request from the same admin key gets the same key and secret.
          schema: { type: string, minLength: 1, maxLength: 255 }
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/NewKey" } } } }
      responses:
        "201": { $ref: "#/components/responses/KeyWithSecret" }
        "202":
          description: In mint mode, with an Idempotency-Key, the key is queued. Send the request again after Retry-After.
          content: &key { application/json: { schema: { $ref: "#/components/schemas/Key" } } }
        default: &error { $ref: "#/components/responses/Error" }
    get:
      operationId: listKeys
      tags: [Keys]
      summary: List keys, newest first
      security: &read [{ adminKey: [read] }]
      parameters:
        - &workshop { $ref: "#/components/parameters/workshop" }
        - name: status
          in: query
          description: Issued keys are all but the revoked.
          schema: { type: string, enum: [issued, active, disabled, expired, revoked, all], default: issued }
        - { name: search, in: query, description: "Part of a name, or a secret's last four characters.", schema: { type: string, maxLength: 256 } }
        - &limit { $ref: "#/components/parameters/limit" }
        - &cursor { $ref: "#/components/parameters/cursor" }
      responses:
        "200": { description: A page of keys., content: { application/json: { schema: { $ref: "#/components/schemas/KeyList" } } } }
        default: *error
  /api/v1/keys/{id}:
    parameters: &id [{ name: id, in: path, required: true, schema: { type: string } }]
    get:
      operationId: readKey
      tags: [Keys]
      summary: Read a key
      security: *read
      responses: &oneKey
        "200": { description: The key., content: *key }
        default: *error
    patch:
      operationId: changeKey
      tags: [Keys]
      summary: Change the fields that are sent
      security: &manage [{ adminKey: [manage] }]
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/KeyChange" } } } }
      responses: &changedKey
        "200": { description: The change is in force., content: *key }
        "202": { description: "In mint mode, the change is recorded and Minter keeps sending it to the provider.", content: *key }
        default: *error
    delete:
      operationId: revokeKey
      tags: [Keys]
      summary: Revoke a key for good
      security: *manage
      responses: *changedKey
  /api/v1/keys/{id}/top-ups:
    parameters: *id
    post:
      operationId: topUpKey
      tags: [Keys]
      summary: Add money to a key until it next refills
      security: *manage
      parameters:
        - { name: Idempotency-Key, in: header, description: "A random text. For 7 days, a repeat with it adds nothing.", schema: { type: string, minLength: 1, maxLength: 255 } }
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [amount_usd]
              properties:
                amount_usd: { type: number, exclusiveMinimum: 0, maximum: 1000000 }
                every_period: { type: boolean, default: false, description: Also adds it after every refill. }
      responses: *changedKey
  /api/v1/keys/{id}/rotate:
    parameters: *id
    post:
      operationId: rotateKey
      tags: [Keys]
      summary: Replace the secret and keep the balance
      security: *manage
      responses:
        "200": { $ref: "#/components/responses/KeyWithSecret" }
        default: *error
  /api/v1/keys/{id}/refusals:
    parameters: *id
    get:
      operationId: listRefusals
      tags: [Usage]
      summary: List a key's last 50 refusals
      security: *read
      responses: &refusals
        "200": { description: Newest first., content: { application/json: { schema: { $ref: "#/components/schemas/RefusalList" } } } }
        default: *error
  /api/v1/workshops:
    get:
      operationId: listWorkshops
      tags: [Workshops]
      summary: List workshops
      security: *read
      responses:
        "200": { description: All that the admin key may see., content: { application/json: { schema: { $ref: "#/components/schemas/WorkshopList" } } } }
        default: *error
  /api/v1/workshops/{slug}:
    parameters: &slug [{ name: slug, in: path, required: true, schema: { type: string } }]
    get:
      operationId: readWorkshop
      tags: [Workshops]
      summary: Read a workshop
      security: *read
      responses: &oneWorkshop
        "200": { description: The workshop., content: { application/json: { schema: { $ref: "#/components/schemas/Workshop" } } } }
        default: *error
    patch:
      operationId: adjustWorkshop
      tags: [Workshops]
      summary: Change the cap, the budget, the places or the end without the file
      security: *manage
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/WorkshopChange" } } } }
      responses: *oneWorkshop
  /api/v1/workshops/{slug}/claims:
    parameters: *slug
    post:
      operationId: claimKey
      tags: [Holder]
      summary: Claim a key with the room code
      security: []
      parameters:
        - name: Idempotency-Key
          in: header
          description: A random text. For 24 hours, the same claim with the same header gets the same key and secret.
          schema: { type: string, minLength: 1, maxLength: 255 }
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/Claim" } } } }
      responses:
        "201": { $ref: "#/components/responses/KeyWithSecret" }
        "202": { description: "In mint mode, the key is queued. It appears on the page at key_page_url.", content: *key }
        default: *error
  /api/v1/workshops/{slug}/roster:
    parameters: *slug
    get:
      operationId: readRoster
      tags: [Workshops]
      summary: List who may claim
      security: *read
      responses: &roster
        "200": { description: The whole roster., content: { application/json: { schema: { $ref: "#/components/schemas/Roster" } } } }
        default: *error
    put:
      operationId: replaceRoster
      tags: [Workshops]
      summary: Replace the roster; an empty one lifts it
      security: *manage
      parameters:
        - { name: dry_run, in: query, description: "Changes nothing, and lists who would be added, changed and removed.", schema: { type: boolean } }
        - { name: apply, in: query, description: "Also changes keys that are out, and disables those of removed people.", schema: { type: boolean } }
        - { name: keep_missing, in: query, description: "Where the file has no column for groups or budgets, people keep those that are listed.", schema: { type: boolean } }
      requestBody:
        content:
          text/csv: { schema: { type: string } }
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: { schema: { type: string, format: binary } }
      responses: *roster
  /api/v1/workshops/{slug}/roster/{email}:
    parameters: [{ name: slug, in: path, required: true, schema: { type: string } }, { name: email, in: path, required: true, schema: { type: string } }]
    put:
      operationId: listPerson
      tags: [Workshops]
      summary: Add or change one person, whose key follows
      security: *manage
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              description: A field that is left out stays as it is listed.
              properties:
                name: { type: [string, "null"], maxLength: 200 }
                group: { type: [string, "null"], maxLength: 100 }
                budget_usd: { type: [number, "null"], minimum: 0, maximum: 1000000, description: Null follows the file's budget_usd. }
      responses: *roster
    delete: { operationId: removePerson, tags: [Workshops], summary: "Remove one person, and disable their key", security: *manage, responses: *roster }
  /api/v1/workshops/{slug}/groups:
    parameters: *slug
    get:
      operationId: listGroups
      tags: [Workshops]
      summary: List the groups
      security: *read
      responses:
        "200":
          description: All groups.
          content:
            application/json:
              schema: { type: object, additionalProperties: false, properties: { data: { type: array, items: { $ref: "#/components/schemas/Group" } }, next: { type: "null" } } }
        default: *error
  /api/v1/workshops/{slug}/groups/{name}:
    parameters: [{ name: slug, in: path, required: true, schema: { type: string } }, { name: name, in: path, required: true, schema: { type: string } }]
    get:
      operationId: readGroup
      tags: [Workshops]
      summary: Read a group's balance
      security: *read
      responses: &oneGroup
        "200": { description: The group., content: { application/json: { schema: { $ref: "#/components/schemas/Group" } } } }
        default: *error
    put:
      operationId: limitGroup
      tags: [Workshops]
      summary: Set a group's budget, and make the group if it is new
      security: *manage
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [limit_usd]
              properties: { limit_usd: { type: [number, "null"], minimum: 0, maximum: 1000000, description: Null follows the file's group_budget_usd. } }
      responses: *oneGroup
    patch:
      operationId: renameGroup
      tags: [Workshops]
      summary: Rename a group, which keeps its members, its budget and what it has spent
      security: *manage
      requestBody:
        required: true
        content:
          application/json:
            schema: { type: object, additionalProperties: false, required: [name], properties: { name: { type: string, minLength: 1, maxLength: 100 } } }
      responses: *oneGroup
    delete: { operationId: deleteGroup, tags: [Workshops], summary: "Delete a group, whose members are then in none", security: *manage, responses: *oneGroup }
  /api/v1/workshops/{slug}/pause:
    parameters: *slug
    post: { operationId: pauseWorkshop, tags: [Workshops], summary: Stop calls and claims, security: *manage, responses: *oneWorkshop }
  /api/v1/workshops/{slug}/resume:
    parameters: *slug
    post: { operationId: resumeWorkshop, tags: [Workshops], summary: End a pause, security: *manage, responses: *oneWorkshop }
  /api/v1/workshops/{slug}/sync:
    parameters: *slug
    post: { operationId: syncWorkshop, tags: [Workshops], summary: "In mint mode, copy usage from the provider now", security: *manage, responses: *oneWorkshop }
  /api/v1/workshops/{slug}/retry:
    parameters: *slug
    post: { operationId: retryMinting, tags: [Workshops], summary: "In mint mode, try failed calls again now", security: *manage, responses: *oneWorkshop }
  /api/v1/usage:
    get:
      operationId: readUsage
      tags: [Usage]
      summary: Sum usage by key, model and day
      security: *read
      parameters:
        - *workshop
        - &keyId { name: key_id, in: query, description: Only this key., schema: { type: string } }
        - &period { $ref: "#/components/parameters/period" }
        - &from { name: from, in: query, description: Narrows the period to this day and later ones., schema: { type: string, format: date } }
        - &to { name: to, in: query, description: Narrows the period to this day and earlier ones., schema: { type: string, format: date } }
        - &timeZone { name: time_zone, in: query, description: "The zone of the days, as in America/Los_Angeles.", schema: { type: string, default: UTC } }
        - &groupBy { $ref: "#/components/parameters/group_by" }
        - *limit
        - *cursor
      responses: &usage
        "200": { description: "Totals for each period, and lines for the one asked for.", content: { application/json: { schema: { $ref: "#/components/schemas/Usage" } } } }
        default: *error
  /api/v1/requests:
    get:
      operationId: listRequests
      tags: [Usage]
      summary: List single requests, newest first
      security: *read
      parameters: [*workshop, *keyId, *limit, *cursor]
      responses: &requests
        "200": { description: A page of requests., content: { application/json: { schema: { $ref: "#/components/schemas/RequestList" } } } }
        default: *error
  /api/v1/requests/{id}:
    parameters: *id
    get:
      operationId: readRequest
      tags: [Usage]
      summary: Read the request that an x-minter-request-id names
      security: *read
      responses:
        "200": { description: The request., content: { application/json: { schema: { $ref: "#/components/schemas/Request" } } } }
        default: *error
  /api/v1/admin-keys:
    get:
      operationId: listAdminKeys
      tags: [Admin keys]
      summary: List admin keys
      security: &root [{ adminKey: [root] }]
      responses:
        "200": { description: Newest first., content: { application/json: { schema: { $ref: "#/components/schemas/AdminKeyList" } } } }
        default: *error
  /api/v1/admin-keys/{id}:
    parameters: *id
    delete:
      operationId: revokeAdminKey
      tags: [Admin keys]
      summary: Revoke an admin key, and leave the keys that it made working
      security: *root
      responses:
        "200": { description: The admin key., content: { application/json: { schema: { $ref: "#/components/schemas/AdminKey" } } } }
        default: *error
  /v1/key:
    get: { operationId: readOwnKey, tags: [Holder], summary: "Read your limits, balance and next reset", security: &holder [{ holderKey: [] }], responses: *oneKey }
  /v1/key/usage:
    get: { operationId: readOwnUsage, tags: [Holder], summary: Sum your usage, security: *holder, parameters: [*period, *from, *to, *timeZone, *groupBy], responses: *usage }
  /v1/key/requests:
    get: { operationId: listOwnRequests, tags: [Holder], summary: List your requests, security: *holder, parameters: [*limit, *cursor], responses: *requests }
  /v1/key/refusals:
    get: { operationId: listOwnRefusals, tags: [Holder], summary: List your last 50 refusals, security: *holder, responses: *refusals }
components:
  securitySchemes:
    adminKey: { type: http, scheme: bearer, description: "The root admin key, or an admin key with the scope that the operation names. The scope manage includes read and mint." }
    holderKey: { type: http, scheme: bearer, description: A key that calls models. }
  parameters:
    workshop: { name: workshop, in: query, description: "A slug. Without it, all that the admin key may see.", schema: { type: string } }
    limit: { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
    cursor: { name: cursor, in: query, description: The value of next in the page before., schema: { type: string } }
    period: { name: period, in: query, schema: { type: string, enum: &periods [today, last_7_days, current_period, all_time], default: all_time } }
    group_by:
      name: group_by
      in: query
      description: By default key, or model for one key. Only lines by key are paged, and limit counts keys.
      explode: false
      schema: { type: array, items: { type: string, enum: [key, model, day] } }
  responses:
    KeyWithSecret:
      description: The key, with its secret in `key`.
      content: { application/json: { schema: { allOf: [{ $ref: "#/components/schemas/Key" }], required: [key] } } }
    Error:
      description: A refusal that says what to do next.
      content: { application/json: { schema: { $ref: "#/components/schemas/Error" } } }
  schemas:
    NewKey:
      type: object
      additionalProperties: false
      required: [name]
      description: What is left out follows the workshop file, also when the file changes.
      properties:
        workshop: { type: [string, "null"], description: May be left out where the admin key sees only one. }
        name: &name { type: string, minLength: 1, maxLength: 200 }
        limit_usd: &limitUsd
          description: Null is no limit of its own. The word workshop follows the file's budget_usd.
          oneOf: [{ type: [number, "null"], minimum: 0, maximum: 1000000 }, { type: string, enum: [workshop] }]
        reset: &reset { type: [string, "null"], enum: [never, 8h, daily, weekly, monthly, null], description: A different period starts a new window. Null follows the file. }
        expires_at: &expiresAt { type: [string, "null"], format: date-time, description: In the future. Null follows the file. }
        allowed_models: &models { type: [array, "null"], minItems: 1, items: &text { type: string }, description: Some of the workshop's. Null is all of them. }
        rate_limit: &rateLimit { oneOf: [{ $ref: "#/components/schemas/RateLimit" }, { type: "null" }], description: A limit that is null follows the file. }
        disabled: &flag { type: boolean }
        group: &group { type: [string, "null"], minLength: 1, maxLength: 100, description: Its members share a budget. Not in mint mode. }
        key_prefix: { type: [string, "null"], pattern: "^[a-z][a-z0-9-]{0,6}[a-z0-9]$", default: mnt }
    KeyChange:
      type: object
      additionalProperties: false
      properties: { name: *name, limit_usd: *limitUsd, reset: *reset, expires_at: *expiresAt, allowed_models: *models, rate_limit: *rateLimit, disabled: *flag, group: *group }
    WorkshopChange:
      type: object
      additionalProperties: false
      description: Null goes back to the file. A value lasts until the file changes that field.
      properties:
        cap_usd: &adjustedUsd { type: [number, "null"], minimum: 0, maximum: 1000000 }
        budget_usd: *adjustedUsd
        max_keys: &places { type: [integer, "null"], minimum: 0, maximum: 1000000000 }
        ends_at: &adjustedTime { type: [string, "null"], format: date-time }
        claims_close_at: *adjustedTime
        notice: &notice { type: [string, "null"], maxLength: 200, description: One line for every key page and the projector. }
    Claim:
      type: object
      additionalProperties: false
      required: [email, code]
      properties:
        email: { type: string, maxLength: 254 }
        code: { type: string, description: The room code. }
        name: { type: [string, "null"], maxLength: 100 }
    RateLimit:
      type: object
      additionalProperties: false
      description: Requests a minute, tokens a minute, requests a day, and requests at once.
      properties:
        rpm: &rate { type: [integer, "null"], format: int64, minimum: 1 }
        tpm: *rate
        rpd: *rate
        concurrent: *rate
    Key:
      type: object
      additionalProperties: false
      required: [id, name, workshop, display, limit_usd, spent_usd, held_usd, remaining_usd, reset, resets_at, expires_at, last_used_at, allowed_models, rate_limit, disabled]
      properties:
        id: *text
        name: *text
        workshop: *text
        display: { type: string, description: The secret with its middle left out. }
        key: { type: string, description: "The secret, only when it is made." }
        base_url: { type: string, description: Only in the answer to a claim. }
        key_page_url: { type: string, description: "Only in the answer to a claim. It shows the key page in one browser, within 10 minutes." }
        limit_usd: &maybeUsd { type: [number, "null"], minimum: 0 }
        top_up_usd: { type: number, description: The part of the limit that ends at resets_at. Absent where there is none. }
        spent_usd: { type: number, description: In the current period. }
        held_usd: { type: number, description: Set aside for requests that are running. }
        remaining_usd: *maybeUsd
        reset: &periodName { type: string, enum: [never, 8h, daily, weekly, monthly] }
        resets_at: &maybeTime { type: [string, "null"], format: date-time }
        expires_at: *maybeTime
        last_used_at: *maybeTime
        allowed_models: { type: [array, "null"], items: *text }
        rate_limit: { $ref: "#/components/schemas/RateLimit" }
        disabled: *flag
        created_at: &time { type: string, format: date-time }
        revoked_at: *maybeTime
        group: *group
        group_balance: { $ref: "#/components/schemas/Group" }
        minting: { $ref: "#/components/schemas/KeyMinting" }
    Group:
      type: object
      additionalProperties: false
      required: [name, limit_usd, spent_usd, held_usd, remaining_usd, resets_at]
      properties: { name: *text, limit_usd: *maybeUsd, spent_usd: { type: number }, held_usd: { type: number }, remaining_usd: *maybeUsd, resets_at: *maybeTime }
    Roster:
      type: object
      additionalProperties: false
      required: [data]
      properties:
        data:
          type: array
          items:
            type: object
            additionalProperties: false
            properties:
              email: *text
              name: { type: [string, "null"] }
              group: *group
              budget_usd: *maybeUsd
              key_id: { type: [string, "null"], description: Null for someone who has not claimed. }
        next: { type: "null" }
        notes: { type: array, items: *text, description: "After an upload: what was passed over, and what does not fit the workshop." }
        added: &emails { type: array, items: *text, description: "After a change or a dry run: their emails." }
        changed: *emails
        removed: *emails
    KeyMinting:
      type: object
      additionalProperties: false
      description: Only in mint mode.
      properties:
        state: { type: string, enum: [queued, live, removed] }
        queue_position: &maybeCount { type: [integer, "null"] }
        base_url: { type: string, description: Where the key is used. }
        provider_key_id: &maybeText { type: [string, "null"] }
        label: *maybeText
        unbound: { type: boolean, description: "Not under the guardrail, so it can call any model." }
        unsent_change: { type: boolean, description: The provider does not have the last change yet. }
        missing: { type: boolean, description: The provider no longer lists it. }
        problem: *maybeText
        synced_at: *maybeTime
    Workshop:
      type: object
      additionalProperties: false
      required: [slug, cap_usd, spent_usd, held_usd, keys_issued, max_keys]
      properties:
        slug: *text
        name: *text
        mode: { type: string, enum: [gateway, mint] }
        provider: *text
        cap_usd: &usd { type: number }
        spent_usd: *usd
        held_usd: *usd
        remaining_usd: *usd
        reset: *periodName
        resets_at: *maybeTime
        paused: *flag
        keys_issued: &count { type: integer, format: int64 }
        max_keys: *maybeCount
        budget_usd: *maybeUsd
        budget_reset: *periodName
        reset_time_zone: *text
        ends_at: *maybeTime
        keys_expire_at: *maybeTime
        claims_close_at: *maybeTime
        notice: *notice
        file:
          type: object
          additionalProperties: false
          description: What the workshop file says.
          properties: { cap_usd: *adjustedUsd, budget_usd: *adjustedUsd, max_keys: *places, ends_at: *adjustedTime, claims_close_at: *adjustedTime }
        rate_limit: { $ref: "#/components/schemas/RateLimit" }
        models: &texts { type: array, items: *text }
        minting:
          type: [object, "null"]
          additionalProperties: false
          properties:
            handed_out_usd: { type: number, description: "The most that the keys can spend, refills included." }
            queued: *count
            unbound: *count
            unsent_changes: *count
            stray_labels: *texts
            synced_at: *maybeTime
            problems: *texts
            warnings: { type: array, items: *text, description: Where the provider's account would stop keys that still have money. }
            account_balance_usd: *maybeUsd
            account_balance_diem: *maybeUsd
            usage_by_model:
              type: array
              description: At io.net, of the workshop's keys. At OpenRouter and Venice, of the whole account.
              items: { type: object, additionalProperties: false, properties: { model: *text, cost_usd: *usd } }
            caveats: *texts
    Usage:
      type: object
      additionalProperties: false
      required: [totals, period, data, next]
      properties:
        totals:
          type: object
          additionalProperties: false
          required: *periods
          properties:
            today: &line { $ref: "#/components/schemas/UsageLine" }
            last_7_days: *line
            current_period: *line
            all_time: *line
        period: { type: string, enum: *periods }
        data: { type: array, items: *line }
        next: &next { type: [string, "null"], description: The cursor of the next page. }
    UsageLine:
      type: object
      additionalProperties: false
      required: [requests, input_tokens, cache_read_tokens, cache_write_tokens, output_tokens, cost_usd]
      properties:
        key_id: *text
        key_name: *text
        model: *text
        day: { type: string, format: date }
        requests: *count
        input_tokens: &uncached { type: integer, format: int64, description: Neither read from a cache nor written to one. }
        cache_read_tokens: *count
        cache_write_tokens: *count
        output_tokens: *count
        cost_usd: *usd
    Request:
      type: object
      additionalProperties: false
      required: [id, key_id, model, cost_usd, outcome]
      properties:
        id: *text
        workshop: *text
        key_id: *text
        model: *text
        endpoint: *text
        started_at: *time
        settled_at: *time
        input_tokens: *uncached
        cache_read_tokens: *count
        cache_write_tokens: *count
        output_tokens: *count
        held_usd: *usd
        cost_usd: *usd
        outcome: { type: string, enum: [exact, failed, estimated, overrun, repriced, unanswered] }
        upstream_status: *maybeCount
    Refusal:
      type: object
      additionalProperties: false
      required: [id, at, code, message]
      properties: { id: *text, at: *time, code: *text, message: *text }
    AdminKey:
      type: object
      additionalProperties: false
      required: [id, name, display, scopes]
      properties:
        id: *text
        name: *text
        display: *text
        scopes: { type: array, items: { type: string, enum: [read, mint, manage] } }
        workshop: *maybeText
        expires_at: *maybeTime
        created_at: *time
        last_used_at: *maybeTime
        revoked_at: *maybeTime
    KeyList: { type: object, required: &page [data, next], properties: { data: { type: array, items: { $ref: "#/components/schemas/Key" } }, next: *next } }
    WorkshopList: { type: object, required: *page, properties: { data: { type: array, items: { $ref: "#/components/schemas/Workshop" } }, next: *next } }
    RequestList: { type: object, required: *page, properties: { data: { type: array, items: { $ref: "#/components/schemas/Request" } }, next: *next } }
    RefusalList: { type: object, required: *page, properties: { data: { type: array, items: { $ref: "#/components/schemas/Refusal" } }, next: *next } }
    AdminKeyList: { type: object, required: *page, properties: { data: { type: array, items: { $ref: "#/components/schemas/AdminKey" } }, next: *next } }
    Error:
      type: object
      required: [error]
      properties:
        error:
          type: object
          required: [message, type, code, param]
          properties: { message: *text, type: *text, code: *text, param: *maybeText }
