-- Decides on holds and records them, each in one step. HoldRules.cs has the same rules.
-- ARGV: pairs of a hold's id and its request. Gives a decision for each, or nils while the workshop is not open.
local is_open, stored_generation, stored_terms, stored_adjustments, stored_pause, stored_pool = unpack(redis.call(
  'HMGET', STATE, StateField.Open, StateField.Generation, StateField.Terms, StateField.Adjustments, StateField.Pause, StateField.Pool))
local decisions = {}
if not (is_open and stored_terms) then
  for index = 1, #ARGV / 2 do decisions[index] = false end
  return decisions
end

local terms.FIELDS, terms_end = unpack_bytes(terms.FORMAT, stored_terms)
local group_budget, refills_at = terms_tail(stored_terms, terms_end)
-- Terms from before there were zones have no schedule.
local refills.FIELDS = unpack_bytes(refills.FORMAT, refills_at and stored_terms or string.rep('\0', refills.SIZE) .. 'UTC\0', refills_at)
local lasts = { [ResetPeriod.Never] = 0, refills.eight_hours_last, refills.daily_last, refills.weekly_last, refills.monthly_last }
local firsts = { [ResetPeriod.Never] = 0, refills.eight_hours_first, refills.daily_first, refills.weekly_first, refills.monthly_first }
terms.cap_nanos, terms.budget_nanos, terms.keys_expire_at =
  adjusted(stored_adjustments, terms.cap_nanos, terms.budget_nanos, terms.keys_expire_at)
local pause.FIELDS
if stored_pause then pause.FIELDS = unpack_bytes(pause.FORMAT, stored_pause) end
local generation, latest_pool, granted = unpack_bytes(NUMBER, stored_generation), read_pool(stored_pool), false

-- The last refill, from the start of the present period and the schedule's two refills around its last change. As Rhythm.Start.
local function refilled_at(now, period_start, last, first)
  if now >= first then return max(first, period_start) end
  return now >= last and last or 0
end

-- The balance itself, or an empty copy if a new window has begun.
local function rolled(balance, start, earliest, now)
  local due = start
  if balance.window > now + Balance.SlotMs then -- A clock was ahead; see Balance.Roll.
    due = floor(max(balance.window, earliest + Balance.SlotMs - 1) / Balance.SlotMs) * Balance.SlotMs
      + floor(start / Balance.ShortestPeriodMs)
  end
  if earliest > balance.window or (due > balance.window and start > balance.last_held_at) then
    balance = { unpack(balance) }
    balance.window, balance.spent_nanos, balance.held_nanos = max(earliest, due), 0, 0
  end
  return balance
end

-- Moves a last hold that lies in the future back to now. True if there was one.
local function rewind(balance, now)
  local is_ahead = balance.last_held_at > now + Balance.SkewMs
  if is_ahead then balance.last_held_at = now end
  return is_ahead
end

-- A decision that has nothing but its verdict.
local function refused(verdict) return pack(NUMBER, verdict) .. string.rep('\0', decision.SIZE - 8) end

-- Whether the balance would be within its limit, if it has one, with this much more held. As Balance.Covers.
local function covers(balance, amount, limit)
  return amount == 0 or not limit or balance.spent_nanos + balance.held_nanos + amount <= limit
end

-- What one hold may take of money that other keys draw on too.
local function share_of(free, own_held) return own_held > 0 and max(0, min(floor(free / 2), free - floor(own_held / 4))) or free end

-- The relief, unless an estimate is held already. An old snapshot can bring back that of a hold that has ended.
local function relief_open_to(estimate_field, relief)
  local stored_estimate = relief > 0 and redis.call('HGET', STATE, estimate_field)
  local stored_hold = stored_estimate and redis.call('HGET', HOLDS, (select(2, unpack_bytes(ESTIMATE, stored_estimate))))
  return stored_hold and unpack_bytes(NUMBER, stored_hold) > 0 and 0 or relief
end

local function granted_again(id, stored_hold)
  local hold.FIELDS, hold_end = unpack_bytes(hold.FORMAT, stored_hold)
  local decision.FIELDS = unpack_bytes(decision.FORMAT, refused(Verdict.Granted))
  decision.generation, decision.held_at, decision.amount_nanos = generation, hold.held_at, hold.amount_nanos
  decision.output_limit, decision.key_window, decision.workshop_window = hold.output_limit, hold.key_window, hold.workshop_window
  local _, group_name = group_tail(stored_hold, hold_end)
  decision.key_relief_nanos, decision.group_relief_nanos = reliefs_of(id, hold.key_id, group_name)
  return pack(decision.FORMAT, decision.FIELDS) .. string.sub(stored_hold, hold_end)
end

local function decide(id, packed_request)
  local request.FIELDS = unpack_bytes(request.FORMAT, packed_request)
  if request.zone ~= refills.zone then return pack('<ds', Undecided.OtherZone, refills.zone) end

  local now, own_field = request.now, StateField.KeyBalance .. request.key_id
  local stored_key, stored_own = unpack(redis.call('HMGET', STATE, StateField.Key .. request.key_id, own_field))
  if not stored_key then return refused(Verdict.KeyUnknown) end

  local repeated = redis.call('HGET', HOLDS, id)
  if repeated then return granted_again(id, repeated) end

  local own = read_own(stored_own)
  if rewind(own, now) then write_own(own_field, own) end
  if rewind(latest_pool, now) then write_pool(latest_pool) end

  local key.FIELDS, key_end = unpack_bytes(key.FORMAT, stored_key)
  local group_limit, group_name, top_up.FIELDS = key_tail(stored_key, key_end)
  if group_name then rewind(read_group(group_name), now) end
  local expires_at, listed = key.expires_at >= 0 and key.expires_at or terms.keys_expire_at, ' ' .. request.model .. ' '
  if key.is_revoked == 1 then return refused(Verdict.KeyRevoked) end
  if request.secret_hash ~= key.secret_hash then return refused(Verdict.KeyReplaced) end
  if expires_at >= 0 and now >= expires_at then return refused(Verdict.KeyExpired) end
  if key.is_disabled == 1 then return refused(Verdict.KeyDisabled) end
  if terms.is_active == 0 or pause.is_paused == 1 then return refused(Verdict.WorkshopPaused) end
  if not string.find(terms.models, listed, 1, true) or (key.models ~= '' and not string.find(key.models, listed, 1, true)) then
    return refused(Verdict.ModelNotAllowed)
  end
  if request.known_version >= 0 and (pause.version or 0) > request.known_version then return refused(Verdict.Outdated) end

  local starts = { [ResetPeriod.Never] = 0, request.eight_hours_start, request.day_start, request.week_start, request.month_start }
  local budget_start = refilled_at(now, starts[terms.budget_reset], refills.budget_last, refills.budget_first)
  local own_start = key.reset >= 0 and refilled_at(now, starts[key.reset], lasts[key.reset], firsts[key.reset]) or budget_start
  local today = refilled_at(now, request.day_start, refills.daily_last, refills.daily_first)
  own = rolled(own, own_start, key.window_floor, now)
  local pool = rolled(latest_pool, refilled_at(now, starts[terms.cap_reset], refills.cap_last, refills.cap_first), 0, now)
  roll_minute(own, now, own.last_held_at)
  if today > own.last_held_at and today ~= own.day then own.day, own.requests_today = max(own.day, today), 0 end
  local decision.FIELDS
  decision.rpm = key.rpm > 0 and key.rpm or terms.rpm
  decision.tpm = key.tpm > 0 and key.tpm or terms.tpm
  decision.rpd = key.rpd > 0 and key.rpd or terms.rpd
  decision.concurrent = key.concurrent > 0 and key.concurrent or terms.concurrent

  local limit = limit_of(key.follows_budget, key.limit_nanos, terms.budget_nanos, own_start, top_up.FIELDS)
  local unspent, pool_room = limit and max(0, limit - own.spent_nanos), max(0, terms.cap_nanos - pool.spent_nanos)
  local key_room = unspent and unspent + (unspent > 0 and request.overdraft_nanos or 0)
  local key_free, pool_free = key_room and max(0, key_room - own.held_nanos), max(0, pool_room - pool.held_nanos)
  local balance, tail, group_room, group_free = nil, '', math.huge, math.huge
  if group_name then
    balance = rolled(read_group(group_name), budget_start, 0, now)
    tail, group_room = pack(GROUP_TAIL, balance.window, group_name), room_of_group(balance, group_limit, group_budget) or math.huge
    group_free = max(0, group_room - balance.held_nanos)
  end
  local own_held, relief = request.leaves_room * own.held_nanos, request.relief_nanos
  local group_share, pool_share = share_of(group_free, own_held), share_of(pool_free, own_held)
  local output_limit, unit = request.wanted_output_tokens, request.nanos_per_output_token
  if unit > 0 then
    local affordable = floor((min(min(key_room or pool_room, group_room) + relief, pool_room) - request.fixed_nanos) / unit)
    local half_of_free = min(floor(group_free / 2) + relief, floor(pool_free / 2))
    local fair = max(request.shared_output_tokens, floor((half_of_free - request.fixed_nanos) / unit))
    output_limit = min(output_limit, affordable, fair)
  end
  local amount = request.fixed_nanos + output_limit * unit

  -- An estimate is held only where the whole does not fit, and only one at a time.
  local key_estimate, group_estimate = StateField.KeyEstimate .. request.key_id, StateField.GroupEstimate .. (group_name or '')
  local open_to_key, open_to_group = relief_open_to(key_estimate, relief), relief_open_to(group_estimate, relief)
  local key_relief, group_relief = key_free and amount > key_free and open_to_key or 0, amount > group_share and open_to_group or 0
  local key_amount, group_amount = amount - key_relief, amount - group_relief
  local own_left = unspent and max(0, unspent - own.held_nanos) or pool_free
  local verdict, remaining = Verdict.Granted, min(group_free, own_left)
  if key_room and request.least_nanos - relief > key_room then verdict, remaining = Verdict.KeyExhausted, unspent
  elseif request.least_nanos - relief > group_room then verdict, remaining = Verdict.GroupExhausted, group_room
  elseif request.least_nanos > pool_room then verdict, remaining = Verdict.WorkshopExhausted, pool_room
  elseif decision.rpd > 0 and own.requests_today >= decision.rpd then verdict = Verdict.RequestsPerDay
  elseif decision.rpm > 0 and own.requests_this_minute >= decision.rpm then verdict = Verdict.RequestsPerMinute
  elseif decision.tpm > 0 and own.tokens_this_minute >= decision.tpm then verdict = Verdict.TokensPerMinute
  elseif decision.concurrent > 0 and own.running >= decision.concurrent then verdict = Verdict.TooManyAtOnce
  elseif key_free and key_amount > key_free then verdict = Verdict.KeyBusy
  elseif group_amount > group_free then verdict = Verdict.GroupBusy
  elseif amount > pool_free then verdict = Verdict.WorkshopBusy
  elseif group_amount > group_share or amount > pool_share then verdict = Verdict.KeyBusy end

  if verdict == Verdict.Granted and request.only_asks == 0 then
    -- No error is raised, since that would end the script with the earlier holds of its batch half written.
    local is_covered = amount >= request.fixed_nanos and covers(own, key_amount, limit and limit + request.overdraft_nanos)
      and covers(balance, group_amount, group_name and (group_limit >= 0 and group_limit or group_budget))
      and covers(pool, amount, terms.cap_nanos)
    if not is_covered then return refused(Invariants.Broken) end
    take(own, own.window, key_amount, now)
    take(pool, pool.window, amount, now)
    if group_name then
      take(balance, balance.window, group_amount, now)
      groups[group_name] = balance
    end
    own.requests_this_minute, own.requests_today, own.running = own.requests_this_minute + 1, own.requests_today + 1, own.running + 1
    own.tokens_this_minute = own.tokens_this_minute + request.estimated_tokens
    write_own(own_field, own)

    local hold.FIELDS
    hold.lease_end, hold.held_at, hold.amount_nanos, hold.output_limit = request.lease_end, now, amount, output_limit
    hold.estimated_tokens, hold.key_window, hold.workshop_window = request.estimated_tokens, own.window, pool.window
    hold.key_id, hold.model, hold.endpoint = request.key_id, request.model, request.endpoint
    redis.call('HSET', HOLDS, id, pack(hold.FORMAT, hold.FIELDS) .. tail)
    if key_relief > 0 then redis.call('HSET', STATE, key_estimate, pack(ESTIMATE, key_relief, id)) end
    if group_relief > 0 then redis.call('HSET', STATE, group_estimate, pack(ESTIMATE, group_relief, id)) end
    latest_pool, granted, remaining = pool, true, max(0, min(group_free - group_amount, own_left - key_amount))
  end

  decision.verdict, decision.remaining_nanos, decision.generation = verdict, remaining, generation
  local is_busy = verdict == Verdict.KeyBusy or verdict == Verdict.GroupBusy or verdict == Verdict.WorkshopBusy
  decision.free_nanos = is_busy and min((key_free or pool_share) + open_to_key, group_share + open_to_group, pool_share) or 0
  decision.key_relief_nanos, decision.group_relief_nanos = key_relief, group_relief
  decision.requests_this_minute, decision.tokens_this_minute = own.requests_this_minute, own.tokens_this_minute
  decision.requests_today, decision.held_at, decision.amount_nanos = own.requests_today, now, amount
  decision.output_limit, decision.key_window, decision.workshop_window = output_limit, own.window, pool.window
  return pack(decision.FORMAT, decision.FIELDS) .. tail
end

for index = 1, #ARGV / 2 do decisions[index] = decide(ARGV[index * 2 - 1], ARGV[index * 2]) end
if granted then write_pool(latest_pool) end
write_groups()
return decisions
