-- Counts a call against the limits that the file states for the provider. LocalProviderLoad.cs has the same rules.
-- SENT has the requests and tokens of each second, and RUNNING the ids of holds. Gives 0, or the milliseconds to wait.
local SENT, RUNNING, WAITING_NODES = KEYS[4], KEYS[5], KEYS[6]
local asked.FIELDS = unpack_bytes(asked.FORMAT, ARGV[1])
local now, fields = floor(asked.now / 1000), redis.call('HGETALL', SENT)
local counts = { [SentField.Requests] = {}, [SentField.Tokens] = {} }
for index = 1, #fields, 2 do
  local kind, second = string.match(fields[index], '^(.-:)(.*)$')
  if math.abs(now - second) >= IProviderLoad.CountedSeconds then redis.call('HDEL', SENT, fields[index])
  else counts[kind][tonumber(second)] = tonumber(fields[index + 1]) end
end

local requests, tokens = 0, 0
for second = now + IProviderLoad.CountedSeconds, now - IProviderLoad.CountedSeconds, -1 do
  requests, tokens = requests + (counts[SentField.Requests][second] or 0), tokens + (counts[SentField.Tokens][second] or 0)
  if (asked.rpm > 0 and requests >= asked.rpm) or (asked.tpm > 0 and tokens >= asked.tpm) then
    return (second + IProviderLoad.CountedSeconds) * 1000 - asked.now
  end
end

if asked.concurrent > 0 then
  local free = asked.concurrent - redis.call('SCARD', RUNNING)
  if free <= 0 then
    -- A dead node's places end with its holds. A few are looked at each time.
    for _, id in ipairs(redis.call('SRANDMEMBER', RUNNING, 8)) do
      local stored = redis.call('HGET', HOLDS, id)
      local hold.FIELDS
      if stored then hold.FIELDS = unpack_bytes(hold.FORMAT, stored) end
      if not stored or hold.lease_end < 0 then free = free + redis.call('SREM', RUNNING, id) end
    end
  end

  -- The node whose call has ended hears of it first, and would keep every place. So nodes wait in line, for as long as they ask.
  local clock, line = redis.call('TIME'), redis.call('HGETALL', WAITING_NODES)
  local moment, ahead = clock[1] * 1000 + clock[2] / 1000, 0
  local since = unpack_bytes('<dd', redis.call('HGET', WAITING_NODES, asked.node) or pack('<dd', moment, moment))
  for index = 1, #line, 2 do
    local other_since, last_asked = unpack_bytes('<dd', line[index + 1])
    if math.abs(moment - last_asked) > 8 * asked.poll_ms then redis.call('HDEL', WAITING_NODES, line[index])
    elseif other_since < since then ahead = ahead + 1 end
  end
  if free <= ahead then
    redis.call('HSET', WAITING_NODES, asked.node, pack('<dd', since, moment))
    return asked.poll_ms
  end

  redis.call('HDEL', WAITING_NODES, asked.node)
  redis.call('SADD', RUNNING, asked.hold_id)
end

redis.call('HINCRBY', SENT, SentField.Requests .. now, 1)
redis.call('HINCRBY', SENT, SentField.Tokens .. now, asked.tokens)
return 0
