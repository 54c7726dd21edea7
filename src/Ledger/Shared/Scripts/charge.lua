-- Put in front of the scripts that end holds. They write the pool at their end if anything was charged.
local state = redis.call('HMGET', STATE, 'pool', 'terms', 'generation')
local pool, charged, cap, budget = read_balance(POOL, state[1]), false, nil, nil
if state[2] then
  local _, terms_cap, _, terms_budget = unpack_bytes('<dddd', state[2])
  cap, budget = terms_cap, terms_budget
end

-- Moves a hold into spending, or corrects the estimate that it became. Gives what the key has left.
local function apply_charge(id, hold, charge, with_row)
  local lease_end, held_at, amount, _, estimated_tokens, key_window, pool_window, key_id = unpack_bytes(HOLD, hold)
  local now, outcome, cost, input, output, cache_read, cache_write = unpack_bytes(CHARGE, charge)
  local tokens = input + output + cache_read + cache_write
  if outcome == ESTIMATED then cost, tokens = amount, estimated_tokens end

  local key_field = 'b:' .. key_id
  local key = redis.call('HMGET', STATE, key_field, 'k:' .. key_id)
  local own = read_balance(BALANCE, key[1])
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

  write_balance(key_field, own)
  charged = true
  if with_row then redis.call('XADD', USAGE, '*', id, charge .. string.sub(hold, 9)) end
  if not (key[2] and cap) then return -1 end
  local _, follows_budget, own_limit = unpack_bytes('<ddd', key[2])
  local limit = limit_of(follows_budget, own_limit, budget)
  return max(0, limit and limit - own[2] - own[3] or cap - pool[2] - pool[3])
end
