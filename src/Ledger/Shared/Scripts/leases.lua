-- Renews the leases of this node's holds, then charges those of dead nodes as estimates.
-- ARGV: now and the new end of a lease; an estimated charge; the ids to renew. Gives how many holds ran out.
local now, lease_end = unpack_bytes('<dd', ARGV[1])
if redis.call('HEXISTS', STATE, 'open') == 0 then return 0 end

for index = 3, #ARGV do
  local hold = redis.call('HGET', HOLDS, ARGV[index])
  if hold and unpack_bytes('<d', hold) > 0 then
    redis.call('HSET', HOLDS, ARGV[index], pack('<d', lease_end) .. string.sub(hold, 9))
  end
end

local holds, expired = redis.call('HGETALL', HOLDS), 0
for index = 1, #holds, 2 do
  local id, hold = holds[index], holds[index + 1]
  local ends = unpack_bytes('<d', hold)
  if ends > 0 and ends <= now then
    apply_charge(id, hold, ARGV[2], true)
    redis.call('HSET', HOLDS, id, pack('<d', -(now + DAY)) .. string.sub(hold, 9))
    expired = expired + 1
  elseif ends < 0 and -ends <= now then
    redis.call('HDEL', HOLDS, id)
  end
end
if charged then write_pool(pool) end
return expired
