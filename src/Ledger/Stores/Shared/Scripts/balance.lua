-- Put in front of the other scripts. Names such as own.spent_nanos and Verdict.KeyBusy are defined in ScriptRecords.cs,
-- and ScriptNames.cs resolves them. Numbers travel as packed doubles and are never formatted.
--
-- STATE, a hash of StateFields, is all of a workshop's state, so that Redis can lose it only as a whole.
-- HOLDS, a hash, has each open hold. USAGE, a stream, has the usage rows that wait for PostgreSQL.
local STATE, HOLDS, USAGE = KEYS[1], KEYS[2], KEYS[3]
local MINUTE, DAY = 60000, 86400000
local NUMBER, AFTER_NUMBER = '<d', 9
local pack, unpack_bytes, max, min, floor = struct.pack, struct.unpack, math.max, math.min, math.floor

-- `own` is a key's balance, `pool` the workshop's, and `balance` either, or a group's.
local function read_own(bytes) return { unpack_bytes(own.FORMAT, bytes or string.rep('\0', own.SIZE)) } end

local function read_pool(bytes) return { unpack_bytes(pool.FORMAT, bytes or string.rep('\0', pool.SIZE)) } end

local function write_own(field, own) redis.call('HSET', STATE, field, pack(own.FORMAT, own.FIELDS)) end

local function write_pool(pool) redis.call('HSET', STATE, StateField.Pool, pack(pool.FORMAT, pool.FIELDS)) end

-- The number and the name of the group whose tail follows a record, or nil.
local GROUP_TAIL = '<ds'
local function group_tail(bytes, at)
  if at <= #bytes then return unpack_bytes(GROUP_TAIL, bytes, at) end
end

-- What follows the terms: the file's budget for groups, or nil; and where the refill schedule starts, or nil.
local function terms_tail(bytes, at)
  local group_budget, _, tail_end = group_tail(bytes, at)
  return group_budget and group_budget >= 0 and group_budget or nil, tail_end and tail_end <= #bytes and tail_end or nil
end

-- What follows a key: its group's limit and account, or nils; and its top-up for one period, or nils.
local function key_tail(bytes, at)
  local group_limit, group_name, tail_end = group_tail(bytes, at)
  if group_name == '' then group_limit, group_name = nil, nil end
  if tail_end and tail_end <= #bytes then return group_limit, group_name, unpack_bytes(top_up.FORMAT, bytes, tail_end) end
  return group_limit, group_name
end

-- How much less than the workshop a key or a group holds for this hold, by its stored StateField.KeyEstimate or GroupEstimate.
local ESTIMATE = '<ds'
local function relief_in(stored_estimate, id)
  if not stored_estimate then return 0 end
  local relief, hold_id = unpack_bytes(ESTIMATE, stored_estimate)
  return hold_id == id and relief or 0
end

local function reliefs_of(id, key_id, group_name)
  local of_key, of_group =
    unpack(redis.call('HMGET', STATE, StateField.KeyEstimate .. key_id, StateField.GroupEstimate .. (group_name or '')))
  return relief_in(of_key, id), relief_in(of_group, id)
end

-- A script reads each group's balance once, and writes them all at its end.
local groups = {}
local function read_group(name)
  groups[name] = groups[name] or read_pool(redis.call('HGET', STATE, StateField.GroupBalance .. name))
  return groups[name]
end

local function write_groups()
  local fields = {}
  for name, balance in pairs(groups) do
    fields[#fields + 1], fields[#fields + 2] = StateField.GroupBalance .. name, pack(balance.FORMAT, balance.FIELDS)
  end
  -- Lua unpacks only so many values at once.
  for first = 1, #fields, 1000 do redis.call('HSET', STATE, unpack(fields, first, min(#fields, first + 999))) end
end

-- What a group has unspent, by its own limit or else the file's. Nil where it has neither.
local function room_of_group(balance, own_limit, budget)
  local limit = own_limit >= 0 and own_limit or budget
  return limit and max(0, limit - balance.spent_nanos)
end

-- If a clock that was ahead has counted a later minute, compare with the last hold instead.
local function roll_minute(own, now, last_held_at)
  local minute = floor(now / MINUTE)
  if minute > own.minute or (minute < own.minute and minute > last_held_at / MINUTE) then
    own.minute, own.requests_this_minute, own.tokens_this_minute = max(own.minute, minute), 0, 0
  end
end

-- A request counts in the window of its hold.
local function take(balance, window, amount, held_at)
  if window > balance.window then balance.window, balance.spent_nanos, balance.held_nanos = window, 0, 0 end
  if window == balance.window then balance.held_nanos = balance.held_nanos + amount end
  balance.last_held_at = max(balance.last_held_at, held_at)
end

-- The file's cap, budget and expiry, or what the organizer has put in the place of just those values.
local function adjusted(stored, cap, budget, expiry)
  if not stored then return cap, budget, expiry end
  local adjustments.FIELDS = unpack_bytes(adjustments.FORMAT, stored)
  local is_over_implied = #stored > adjustments.SIZE
  if adjustments.cap_to >= 0 and adjustments.cap_from == cap then cap = adjustments.cap_to
  elseif is_over_implied then cap = min(cap, adjustments.cap_to) end
  if adjustments.budget_to >= 0 and adjustments.budget_from == budget then budget = adjustments.budget_to end
  if adjustments.expiry_to >= 0 and adjustments.expiry_from == expiry then expiry = adjustments.expiry_to end
  return cap, budget, expiry
end

-- The key's limit, or nil where it has none. A top-up from before its last refill has ended.
local function limit_of(follows_budget, own_limit, budget, refilled_at, top_up.FIELDS)
  if top_up.at and refilled_at > top_up.at then own_limit = own_limit - top_up.nanos end
  if follows_budget == 0 then return own_limit >= 0 and own_limit or nil end
  return budget >= 0 and min(1e15, budget + max(own_limit, 0)) or nil
end
