-- Renews the leases of this node's holds, then charges those of dead nodes as estimates.
-- ARGV: a renewal; an estimated charge; the ids to renew. Gives how many holds ran out.
local renewal.FIELDS = unpack_bytes(renewal.FORMAT, ARGV[1])
local estimate = ARGV[2]
if redis.call('HEXISTS', STATE, StateField.Open) == 0 then return 0 end

local function set_lease(id, stored_hold, lease_end)
  redis.call('HSET', HOLDS, id, pack(NUMBER, lease_end) .. string.sub(stored_hold, AFTER_NUMBER))
end

for index = 3, #ARGV do
  local stored_hold = redis.call('HGET', HOLDS, ARGV[index])
  if stored_hold and unpack_bytes(NUMBER, stored_hold) > 0 then set_lease(ARGV[index], stored_hold, renewal.lease_end) end
end

local holds, expired = redis.call('HGETALL', HOLDS), 0
for index = 1, #holds, 2 do
  local id, stored_hold = holds[index], holds[index + 1]
  local lease_end = unpack_bytes(NUMBER, stored_hold)
  if lease_end > 0 and lease_end <= renewal.now then
    apply_charge(id, stored_hold, estimate, true)
    set_lease(id, stored_hold, -(renewal.now + DAY))
    expired = expired + 1
  elseif lease_end - renewal.now > 2 * (renewal.lease_end - renewal.now) then -- Set by a clock that was ahead.
    set_lease(id, stored_hold, renewal.lease_end)
  elseif lease_end < 0 and -lease_end <= renewal.now then
    redis.call('HDEL', HOLDS, id)
  end
end
if charged then write_pool(pool) write_groups() end
return expired
