-- Notices that Redis has lost state, and takes the steps of a rebuild. ARGV: the step; a generation; the step's own values.
local step, generation = ARGV[1], ARGV[2]

-- A restarted server or a promoted replica may have come back with older balances.
local function server_id()
  local info = redis.pcall('INFO', 'server')
  return type(info) == 'string' and string.match(info, 'run_id:(%x+)') or ''
end

-- Redis's words if it would refuse a hold, and else nothing. The write leaves all as it was, and is none at all in an open workshop.
local function refusal_of_writes()
  local written = redis.pcall('HSETNX', STATE, StateField.Open, '1')
  if written == 1 then redis.call('HDEL', STATE, StateField.Open) end
  return type(written) == 'table' and written.err or ''
end

local function count_in(id, stored_hold)
  local hold.FIELDS, hold_end = unpack_bytes(hold.FORMAT, stored_hold)
  if hold.lease_end < 0 then return end
  local own_field = StateField.KeyBalance .. hold.key_id
  local stored_own, stored_pool = unpack(redis.call('HMGET', STATE, own_field, StateField.Pool))
  local own, pool = read_own(stored_own), read_pool(stored_pool)
  local group_window, group_name = group_tail(stored_hold, hold_end)
  local key_relief, group_relief = reliefs_of(id, hold.key_id, group_name)
  take(own, hold.key_window, hold.amount_nanos - key_relief, hold.held_at)
  take(pool, hold.workshop_window, hold.amount_nanos, hold.held_at)
  if group_name then take(read_group(group_name), group_window, hold.amount_nanos - group_relief, hold.held_at) end
  own.running = own.running + 1
  write_own(own_field, own)
  write_pool(pool)
end

-- A demoted primary takes on another server's state, which may lack its latest usage rows and so make them look recorded.
local replication = redis.pcall('INFO', 'replication')
if type(replication) == 'string' and string.find(replication, 'role:slave', 1, true) then
  return redis.error_reply('READONLY This server is a replica.')
end

local server = redis.call('HGET', STATE, StateField.Server)
local is_disowned = step == 'disown' and redis.call('HGET', STATE, StateField.Generation) == generation
if is_disowned or (server and server ~= server_id()) then
  redis.call('HDEL', STATE, StateField.Generation, StateField.Open, StateField.Building, StateField.Server)
end

if is_disowned then redis.call('HSET', STATE, StateField.Disowned, '1') end
if step == 'disown' then return 1 end

if step == 'inspect' then
  local present, is_open, stored_terms, disowned =
    unpack(redis.call('HMGET', STATE, StateField.Generation, StateField.Open, StateField.Terms, StateField.Disowned))
  local oldest = redis.call('XRANGE', USAGE, '-', '+', 'COUNT', 1)[1]
  local inspection.FIELDS
  inspection.generation, inspection.is_open = present and unpack_bytes(NUMBER, present) or 0, is_open and 1 or 0
  inspection.terms_version = stored_terms and unpack_bytes(NUMBER, stored_terms) or -1e15 -- Before any file's time.
  inspection.is_disowned = disowned and 1 or 0
  inspection.backlog = redis.call('XLEN', USAGE)
  inspection.backlog_age_ms = oldest and (redis.call('TIME')[1] + 1) * 1000 - string.match(oldest[1], '%d+') or 0
  return pack(inspection.FORMAT, inspection.FIELDS) .. pack('s', refusal_of_writes())
end

-- Puts back holds of running requests: pairs of id and hold.
if step == 'adopt' then
  if redis.call('HGET', STATE, StateField.Generation) ~= generation then return 0 end
  for index = 3, #ARGV, 2 do
    if redis.call('HSETNX', HOLDS, ARGV[index], ARGV[index + 1]) == 1 then count_in(ARGV[index], ARGV[index + 1]) end
  end
  write_groups()
  return 1
end

if step == 'begin' then
  redis.call('HDEL', STATE, StateField.Generation, StateField.Open, StateField.Disowned)
  redis.call('HSET', STATE, StateField.Building, generation, StateField.Server, server_id())
  return 1
end

-- Redis was emptied again, or another node has taken over.
if redis.call('HGET', STATE, StateField.Building) ~= generation then return 0 end

if step == 'load' then -- pairs of field and balance
  redis.call('HSET', STATE, unpack(ARGV, 3))
elseif step == 'count' then -- the ids of holds that PostgreSQL has rows for
  for index = 3, #ARGV do redis.call('HDEL', HOLDS, ARGV[index]) end
  local holds = redis.call('HGETALL', HOLDS)
  for index = 1, #holds, 2 do count_in(holds[index], holds[index + 1]) end
  write_groups()
  redis.call('HSET', STATE, StateField.Generation, generation)
elseif step == 'open' then
  redis.call('HSET', STATE, StateField.Open, '1')
  redis.call('HDEL', STATE, StateField.Building)
end
return 1
