-- Notices that Redis has lost state, and takes the steps of a rebuild. ARGV: the step; a generation; the step's own values.
local step, generation = ARGV[1], ARGV[2]

-- A restarted server or a promoted replica may have come back with older balances.
local function server_id()
  local info = redis.pcall('INFO', 'server')
  return type(info) == 'string' and string.match(info, 'run_id:(%x+)') or ''
end

local function count_in(hold)
  local lease_end, held_at, amount, _, _, key_window, pool_window, key_id = unpack_bytes(HOLD, hold)
  if lease_end < 0 then return end
  local state = redis.call('HMGET', STATE, 'pool', 'b:' .. key_id)
  local own, pool = read_balance(BALANCE, state[2]), read_balance(POOL, state[1])
  take(own, key_window, amount, held_at)
  take(pool, pool_window, amount, held_at)
  own[10] = own[10] + 1
  write_balance('b:' .. key_id, own)
  write_pool(pool)
end

local server = redis.call('HGET', STATE, 'server')
if server and server ~= server_id() then redis.call('HDEL', STATE, 'generation', 'open', 'building', 'server') end

-- Gives the generation, whether the workshop is open, the rows that wait for PostgreSQL, and the age of the oldest.
if step == 'inspect' then
  local state, oldest, age = redis.call('HMGET', STATE, 'generation', 'open'), redis.call('XRANGE', USAGE, '-', '+', 'COUNT', 1)[1], 0
  if oldest then age = (redis.call('TIME')[1] + 1) * 1000 - string.match(oldest[1], '%d+') end
  return pack('<dddd', state[1] and unpack_bytes('<d', state[1]) or 0, state[2] and 1 or 0, redis.call('XLEN', USAGE), age)
end

-- Puts back holds of running requests: pairs of id and hold.
if step == 'adopt' then
  if redis.call('HGET', STATE, 'generation') ~= generation then return 0 end
  for index = 3, #ARGV, 2 do
    if redis.call('HSETNX', HOLDS, ARGV[index], ARGV[index + 1]) == 1 then count_in(ARGV[index + 1]) end
  end
  return 1
end

if step == 'begin' then
  redis.call('HDEL', STATE, 'generation', 'open')
  redis.call('HSET', STATE, 'building', generation, 'server', server_id())
  return 1
end

-- Redis was emptied again, or another node has taken over.
if redis.call('HGET', STATE, 'building') ~= generation then return 0 end

if step == 'load' then -- pairs of field and balance
  redis.call('HSET', STATE, unpack(ARGV, 3))
elseif step == 'count' then -- the ids of holds that PostgreSQL has rows for
  for index = 3, #ARGV do redis.call('HDEL', HOLDS, ARGV[index]) end
  for _, hold in ipairs(redis.call('HVALS', HOLDS)) do count_in(hold) end
  redis.call('HSET', STATE, 'generation', generation)
elseif step == 'open' then
  redis.call('HSET', STATE, 'open', '1')
  redis.call('HDEL', STATE, 'building')
end
return 1
