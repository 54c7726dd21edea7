-- Put in front of the other scripts. Numbers travel as packed doubles and are never formatted.
--
-- KEYS[1], a hash, is all of a workshop's state, so that Redis can lose it only as a whole:
--   generation  changes with every rebuild; absent until the balances are there
--   open        present once new holds may be granted
--   server      the Redis process that the balances were built in
--   terms, terms-json, pause, pool      the workshop's terms and balance
--   k:ID, j:ID, b:ID, s:HASH            a key's terms, its row, its balance, and the key behind a secret
-- KEYS[2], a hash, has each open hold behind the end of its lease. A lease below zero marks a hold that
--   was charged as an estimate, and says until when a late settlement can still correct it.
-- KEYS[3], a stream, has the usage rows that wait for PostgreSQL.
local STATE, HOLDS, USAGE = KEYS[1], KEYS[2], KEYS[3]
local POOL, BALANCE, HOLD, CHARGE = '<dddd', '<dddddddddd', '<ddddddds', '<ddddddddd'
local MINUTE, DAY = 60000, 86400000
local ESTIMATED = 2
local pack, unpack_bytes, max, floor = struct.pack, struct.unpack, math.max, math.floor

-- A balance is a list: 1 window, 2 spent, 3 held, 4 last hold. A key's goes on:
-- 5 minute, 6 its requests, 7 its tokens, 8 day, 9 its requests, 10 running requests.
local function read_balance(format, bytes)
  return bytes and { unpack_bytes(format, bytes) } or { 0, 0, 0, 0, 0, 0, 0, 0, 0, 0 }
end

local function write_balance(key_field, own) redis.call('HSET', STATE, key_field, pack(BALANCE, unpack(own, 1, 10))) end

local function write_pool(pool) redis.call('HSET', STATE, 'pool', pack(POOL, unpack(pool, 1, 4))) end

local function roll_rates(own, now)
  local minute, day = floor(now / MINUTE), floor(now / DAY)
  if minute > own[5] then own[5], own[6], own[7] = minute, 0, 0 end
  if day > own[8] then own[8], own[9] = day, 0 end
end

-- A request counts in the window of its hold.
local function take(balance, window, amount, held_at)
  if window > balance[1] then balance[1], balance[2], balance[3] = window, 0, 0 end
  if window == balance[1] then balance[3] = balance[3] + amount end
  balance[4] = max(balance[4], held_at)
end

-- The key's limit, or nil where it has none.
local function limit_of(follows_budget, own_limit, budget)
  if follows_budget == 0 then return own_limit >= 0 and own_limit or nil end
  return budget >= 0 and math.min(1e15, budget + max(own_limit, 0)) or nil
end
