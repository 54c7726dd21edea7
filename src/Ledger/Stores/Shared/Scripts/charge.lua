-- Put in front of the scripts that end holds. They write the pool and the groups at their end if anything was charged.
local stored_pool, stored_terms, stored_adjustments, generation = unpack(
  redis.call('HMGET', STATE, StateField.Pool, StateField.Terms, StateField.Adjustments, StateField.Generation))
local pool, charged = read_pool(stored_pool), false
local terms.FIELDS, terms_end
if stored_terms then terms.FIELDS, terms_end = unpack_bytes(terms.FORMAT, stored_terms) end
local group_budget = stored_terms and terms_tail(stored_terms, terms_end)
terms.cap_nanos, terms.budget_nanos = adjusted(stored_adjustments, terms.cap_nanos, terms.budget_nanos)

local function settle_in(balance, window, released, cost)
  if window == balance.window then balance.spent_nanos, balance.held_nanos = balance.spent_nanos + cost, balance.held_nanos - released end
end

local function is_negative(balance) return balance.spent_nanos < 0 or balance.held_nanos < 0 end

-- Moves a hold into spending, or corrects the estimate that it became. Gives what the key has left.
local function apply_charge(id, stored_hold, packed_charge, with_row)
  local hold.FIELDS, hold_end = unpack_bytes(hold.FORMAT, stored_hold)
  local charge.FIELDS = unpack_bytes(charge.FORMAT, packed_charge)
  local cost, tokens = charge.cost_nanos, charge.input + charge.output + charge.cache_read + charge.cache_write
  if charge.outcome == Outcome.Estimated then cost, tokens = hold.amount_nanos, hold.estimated_tokens end

  local own_field = StateField.KeyBalance .. hold.key_id
  local group_window, held_in = group_tail(stored_hold, hold_end)
  local key_estimate, group_estimate = StateField.KeyEstimate .. hold.key_id, StateField.GroupEstimate .. (held_in or '')
  local stored_own, stored_key, of_key, of_group =
    unpack(redis.call('HMGET', STATE, own_field, StateField.Key .. hold.key_id, key_estimate, group_estimate))
  local key_relief, group_relief = relief_in(of_key, id), relief_in(of_group, id)
  if key_relief > 0 then redis.call('HDEL', STATE, key_estimate) end
  if group_relief > 0 then redis.call('HDEL', STATE, group_estimate) end
  local own, released = read_own(stored_own), hold.amount_nanos
  local is_given_back = charge.upstream_status == Charge.NeverServed
  with_row = with_row and not is_given_back
  if hold.lease_end < 0 then
    released, cost, with_row = 0, cost - hold.amount_nanos, true
    key_relief, group_relief = 0, 0
  else
    own.running = max(0, own.running - 1)
  end

  settle_in(own, hold.key_window, released - key_relief, cost)
  settle_in(pool, hold.workshop_window, released, cost)
  if held_in then settle_in(read_group(held_in), group_window, released - group_relief, cost) end
  roll_minute(own, charge.settled_at, charge.settled_at)
  local missed = tokens - hold.estimated_tokens
  own.tokens_this_minute = max(0, own.tokens_this_minute + (floor(hold.held_at / MINUTE) == own.minute and missed or max(0, missed)))
  if is_given_back then
    if floor(hold.held_at / MINUTE) == own.minute then own.requests_this_minute = max(0, own.requests_this_minute - 1) end
    if hold.held_at >= own.day then own.requests_today = max(0, own.requests_today - 1) end
  end

  write_own(own_field, own)
  charged = true
  if with_row then redis.call('XADD', USAGE, '*', id, packed_charge .. string.sub(stored_hold, AFTER_NUMBER)) end
  if is_negative(own) or is_negative(pool) or (held_in and is_negative(read_group(held_in))) then return Invariants.Broken end
  if not (stored_key and stored_terms) then return Unsettled.RemainderUnknown end
  local key.FIELDS, key_end = unpack_bytes(key.FORMAT, stored_key)
  local group_limit, group_name, top_up.FIELDS = key_tail(stored_key, key_end)
  local limit = limit_of(key.follows_budget, key.limit_nanos, terms.budget_nanos, own.window, top_up.FIELDS)
  local left = limit and limit - own.spent_nanos - own.held_nanos or terms.cap_nanos - pool.spent_nanos - pool.held_nanos
  local balance = group_name and read_group(group_name)
  local group_room = balance and room_of_group(balance, group_limit, group_budget)
  return max(0, group_room and min(left, group_room - balance.held_nanos) or left)
end
