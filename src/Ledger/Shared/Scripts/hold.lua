-- Decides on a hold and records it, in one step. HoldRules.cs has the same rules.
-- ARGV: the hold's id; the request. Gives a packed verdict, or nil while the workshop is not open.
local id, request = ARGV[1], ARGV[2]
local now, month_start, lease_end, fixed, unit, wanted, least, estimated_tokens, secret, names_at =
  unpack_bytes('<dddddddds', request)
local key_id, model = unpack_bytes('ss', request, names_at)
local key_field = 'b:' .. key_id
local state = redis.call('HMGET', STATE, 'open', 'generation', 'terms', 'pause', 'pool', 'k:' .. key_id, key_field)
if not (state[1] and state[3]) then return nil end
if not state[6] then return pack('<d', 1) end

local generation = unpack_bytes('<d', state[2])
local repeated = redis.call('HGET', HOLDS, id)
if repeated then
  local _, held_at, amount, output_limit, _, key_window, pool_window = unpack_bytes(HOLD, repeated)
  return pack('<ddddddddddddddd', 0, 0, 0, 0, 0, 0, 0, 0, 0, generation, held_at, amount, output_limit, key_window, pool_window)
end

local _, cap, cap_reset, budget, budget_reset, keys_expire_at, active, rpm, tpm, rpd, concurrent, models =
  unpack_bytes('<ddddddddddds', state[3])
local _, follows_budget, own_limit, revoked, disabled, expires_at, reset, window_floor,
  own_rpm, own_tpm, own_rpd, own_concurrent, own_secret, own_models = unpack_bytes('<ddddddddddddss', state[6])

if expires_at < 0 then expires_at = keys_expire_at end
local listed = ' ' .. model .. ' '
if revoked == 1 then return pack('<d', 2) end
if secret ~= own_secret then return pack('<d', 3) end
if expires_at >= 0 and now >= expires_at then return pack('<d', 4) end
if disabled == 1 then return pack('<d', 5) end
if active == 0 or (state[4] and select(2, unpack_bytes('<dd', state[4])) == 1) then return pack('<d', 6) end
if not string.find(models, listed, 1, true) or (own_models ~= '' and not string.find(own_models, listed, 1, true)) then
  return pack('<d', 7)
end

local function roll(balance, period, earliest)
  local start = 0
  if period == 1 then start = now - now % (DAY / 3)
  elseif period == 2 then start = now - now % DAY
  elseif period == 3 then start = now - (now + 3 * DAY) % (7 * DAY) -- 1970 began on a Thursday
  elseif period == 4 then start = month_start end
  if earliest > balance[1] or (start > balance[1] and start > balance[4]) then
    balance[1], balance[2], balance[3] = max(earliest, start), 0, 0
  end
end

local own, pool = read_balance(BALANCE, state[7]), read_balance(POOL, state[5])
roll(own, reset >= 0 and reset or budget_reset, window_floor)
roll(pool, cap_reset, 0)
roll_rates(own, now)
if own_rpm > 0 then rpm = own_rpm end
if own_tpm > 0 then tpm = own_tpm end
if own_rpd > 0 then rpd = own_rpd end
if own_concurrent > 0 then concurrent = own_concurrent end

local function answer(verdict, remaining)
  return pack('<ddddddddd', verdict, remaining, rpm, own[6], tpm, own[7], rpd, own[9], concurrent)
end

local limit = limit_of(follows_budget, own_limit, budget)
local key_room, pool_room = limit and max(0, limit - own[2]), max(0, cap - pool[2])
if key_room and least > key_room then return answer(8, key_room) end
if least > pool_room then return answer(9, pool_room) end

-- Other holds are left out of this: they make a request wait, and never shorten its answer.
local output_limit = wanted
if unit > 0 then output_limit = math.min(wanted, floor((math.min(key_room or pool_room, pool_room) - fixed) / unit)) end
local amount = fixed + output_limit * unit
local key_free, pool_free = key_room and max(0, key_room - own[3]), max(0, pool_room - pool[3])
local free = key_free or pool_free
if rpd > 0 and own[9] >= rpd then return answer(10, free) end
if rpm > 0 and own[6] >= rpm then return answer(11, free) end
if tpm > 0 and own[7] >= tpm then return answer(12, free) end
if concurrent > 0 and own[10] >= concurrent then return answer(13, free) end
if key_free and amount > key_free then return answer(14, free) end
if amount > pool_free then return answer(15, free) end

take(own, own[1], amount, now)
take(pool, pool[1], amount, now)
own[6], own[7], own[9], own[10] = own[6] + 1, own[7] + estimated_tokens, own[9] + 1, own[10] + 1
redis.call('HSET', HOLDS, id,
  pack('<ddddddd', lease_end, now, amount, output_limit, estimated_tokens, own[1], pool[1]) .. string.sub(request, names_at))
write_balances(key_field, own, pool)
return answer(0, free - amount) .. pack('<dddddd', generation, now, amount, output_limit, own[1], pool[1])
