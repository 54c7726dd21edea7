-- Put in front of the scripts that end holds.

-- Moves a hold into spending, or corrects the estimate that it became. Gives what the key has left.
local function apply_charge(id, hold, charge, with_row)
  local lease_end, held_at, amount, _, estimated_tokens, key_window, pool_window, key_id = unpack_bytes(HOLD, hold)
  local now, outcome, cost, input, output, cache_read, cache_write = unpack_bytes(CHARGE, charge)
  local tokens = input + output + cache_read + cache_write
  if outcome == ESTIMATED then cost, tokens = amount, estimated_tokens end

  local key_field = 'b:' .. key_id
  local state = redis.call('HMGET', STATE, 'pool', key_field, 'k:' .. key_id, 'terms')
  local own, pool = read_balance(BALANCE, state[2]), read_balance(POOL, state[1])
  local released = amount
  if lease_end < 0 then
    released, cost, with_row = 0, cost - amount, true
  else
    own[10] = max(0, own[10] - 1)
  end

  if key_window == own[1] then own[2], own[3] = own[2] + cost, own[3] - released end
  if pool_window == pool[1] then pool[2], pool[3] = pool[2] + cost, pool[3] - released end
  roll_rates(own, now)
  local missed = tokens - estimated_tokens
  own[7] = max(0, own[7] + (floor(held_at / MINUTE) == own[5] and missed or max(0, missed)))

  write_balances(key_field, own, pool)
  if with_row then redis.call('XADD', USAGE, '*', id, charge .. string.sub(hold, 9)) end
  if not (state[3] and state[4]) then return -1 end
  local _, cap, _, budget = unpack_bytes('<dddd', state[4])
  local _, follows_budget, own_limit = unpack_bytes('<ddd', state[3])
  local limit = limit_of(follows_budget, own_limit, budget)
  return max(0, limit and limit - own[2] - own[3] or cap - pool[2] - pool[3])
end
