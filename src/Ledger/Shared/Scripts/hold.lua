-- Decides on holds and records them, each in one step. HoldRules.cs has the same rules.
-- ARGV: pairs of a hold's id and its request. Gives a packed verdict for each, or nils while the workshop is not open.
local state, verdicts = redis.call('HMGET', STATE, 'open', 'generation', 'terms', 'pause', 'pool'), {}
if not (state[1] and state[3]) then
  for index = 1, #ARGV / 2 do verdicts[index] = false end
  return verdicts
end

local _, cap, cap_reset, budget, budget_reset, keys_expire_at, active, usual_rpm, usual_tpm, usual_rpd, usual_concurrent, models =
  unpack_bytes('<ddddddddddds', state[3])
local paused = active == 0 or (state[4] and select(2, unpack_bytes('<dd', state[4])) == 1)
local generation, stored_pool = unpack_bytes('<d', state[2]), read_balance(POOL, state[5])
local granted, GRANT = false, '<ddddddddddddddd'

-- The balance itself, or an empty one if a new window has begun.
local function rolled(balance, period, earliest, now, month_start)
  local start = 0
  if period == 1 then start = now - now % (DAY / 3)
  elseif period == 2 then start = now - now % DAY
  elseif period == 3 then start = now - (now + 3 * DAY) % (7 * DAY) -- 1970 began on a Thursday
  elseif period == 4 then start = month_start end
  if earliest > balance[1] or (start > balance[1] and start > balance[4]) then
    return { max(earliest, start), 0, 0, unpack(balance, 4) }
  end
  return balance
end

local function decide(id, request)
  local now, month_start, lease_end, fixed, unit, wanted, least, estimated_tokens, secret, names_at = unpack_bytes('<dddddddds', request)
  local key_id, model = unpack_bytes('ss', request, names_at)
  local key_field = 'b:' .. key_id
  local key = redis.call('HMGET', STATE, 'k:' .. key_id, key_field)
  if not key[1] then return pack('<d', 1) end

  local repeated = redis.call('HGET', HOLDS, id)
  if repeated then
    local _, held_at, amount, output_limit, _, key_window, pool_window = unpack_bytes(HOLD, repeated)
    return pack(GRANT, 0, 0, 0, 0, 0, 0, 0, 0, 0, generation, held_at, amount, output_limit, key_window, pool_window)
  end

  local _, follows_budget, own_limit, revoked, disabled, expires_at, reset, window_floor, rpm, tpm, rpd, concurrent, own_secret, own_models =
    unpack_bytes('<ddddddddddddss', key[1])
  if expires_at < 0 then expires_at = keys_expire_at end
  local listed = ' ' .. model .. ' '
  if revoked == 1 then return pack('<d', 2) end
  if secret ~= own_secret then return pack('<d', 3) end
  if expires_at >= 0 and now >= expires_at then return pack('<d', 4) end
  if disabled == 1 then return pack('<d', 5) end
  if paused then return pack('<d', 6) end
  if not string.find(models, listed, 1, true) or (own_models ~= '' and not string.find(own_models, listed, 1, true)) then
    return pack('<d', 7)
  end

  local own = rolled(read_balance(BALANCE, key[2]), reset >= 0 and reset or budget_reset, window_floor, now, month_start)
  local pool = rolled(stored_pool, cap_reset, 0, now, month_start)
  roll_rates(own, now)
  if rpm == 0 then rpm = usual_rpm end
  if tpm == 0 then tpm = usual_tpm end
  if rpd == 0 then rpd = usual_rpd end
  if concurrent == 0 then concurrent = usual_concurrent end

  -- Other holds are left out of the output limit: they make a request wait, and never shorten its answer.
  local limit = limit_of(follows_budget, own_limit, budget)
  local key_room, pool_room = limit and max(0, limit - own[2]), max(0, cap - pool[2])
  local output_limit = wanted
  if unit > 0 then output_limit = math.min(wanted, floor((math.min(key_room or pool_room, pool_room) - fixed) / unit)) end
  local amount = fixed + output_limit * unit
  local key_free, pool_free = key_room and max(0, key_room - own[3]), max(0, pool_room - pool[3])
  local verdict, remaining = 0, key_free or pool_free
  if key_room and least > key_room then verdict, remaining = 8, key_room
  elseif least > pool_room then verdict, remaining = 9, pool_room
  elseif rpd > 0 and own[9] >= rpd then verdict = 10
  elseif rpm > 0 and own[6] >= rpm then verdict = 11
  elseif tpm > 0 and own[7] >= tpm then verdict = 12
  elseif concurrent > 0 and own[10] >= concurrent then verdict = 13
  elseif key_free and amount > key_free then verdict = 14
  elseif amount > pool_free then verdict = 15 end
  if verdict > 0 then return pack('<ddddddddd', verdict, remaining, rpm, own[6], tpm, own[7], rpd, own[9], concurrent) end

  take(own, own[1], amount, now)
  take(pool, pool[1], amount, now)
  own[6], own[7], own[9], own[10] = own[6] + 1, own[7] + estimated_tokens, own[9] + 1, own[10] + 1
  redis.call('HSET', HOLDS, id, pack('<ddddddd', lease_end, now, amount, output_limit, estimated_tokens, own[1], pool[1]) .. string.sub(request, names_at))
  write_balance(key_field, own)
  stored_pool, granted = pool, true
  return pack(GRANT, 0, remaining - amount, rpm, own[6], tpm, own[7], rpd, own[9], concurrent, generation, now, amount, output_limit, own[1], pool[1])
end

for index = 1, #ARGV / 2 do verdicts[index] = decide(ARGV[index * 2 - 1], ARGV[index * 2]) end
if granted then write_pool(stored_pool) end
return verdicts
