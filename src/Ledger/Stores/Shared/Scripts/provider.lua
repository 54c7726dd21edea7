-- Counts a call against the limits that the file states for the provider. LocalProviderLoad.cs has the same rules.
-- SENT has the requests and tokens of each second, and SENT_BY_KEY those of the call's key, if it names one. RUNNING has the ids of
-- holds, PLACED those of the last two seconds, which may not be held yet, and RUNNING_BY_KEY those that the key has begun.
-- Gives 0, or the milliseconds to wait.
local SENT, RUNNING, WAITING_NODES, PLACED, SENT_BY_KEY, RUNNING_BY_KEY = KEYS[4], KEYS[5], KEYS[6], KEYS[7], KEYS[8], KEYS[9]
local asked.FIELDS = unpack_bytes(asked.FORMAT, ARGV[1])
local KEY_PLACES_SECONDS = 3600
local now = floor(asked.now / 1000)

local function read_counts(name)
  local counts, fields = { [SentField.Requests] = {}, [SentField.Tokens] = {} }, name and redis.call('HGETALL', name) or {}
  for index = 1, #fields, 2 do
    local kind, second = string.match(fields[index], '^(.-:)(.*)$')
    if math.abs(now - second) >= IProviderLoad.CountedSeconds then redis.call('HDEL', name, fields[index])
    else counts[kind][tonumber(second)] = tonumber(fields[index + 1]) end
  end
  return counts[SentField.Requests], counts[SentField.Tokens]
end

local function count_in(name)
  redis.call('HINCRBY', name, SentField.Requests .. now, 1)
  redis.call('HINCRBY', name, SentField.Tokens .. now, asked.tokens)
end

local requests_in, tokens_in = read_counts(SENT)
local own_requests_in, own_tokens_in = read_counts(SENT_BY_KEY)
local requests, tokens, own_requests, own_tokens = 0, 0, 0, 0
for second = now + IProviderLoad.CountedSeconds, now - IProviderLoad.CountedSeconds, -1 do
  requests, tokens = requests + (requests_in[second] or 0), tokens + (tokens_in[second] or 0)
  own_requests, own_tokens = own_requests + (own_requests_in[second] or 0), own_tokens + (own_tokens_in[second] or 0)
  local spare_requests = floor(own_requests / IProviderLoad.UsedPerSpare)
  local spare_tokens = own_tokens > 0 and floor(own_tokens / IProviderLoad.UsedPerSpare) + asked.input_tokens or 0
  if (asked.rpm > 0 and requests + spare_requests >= asked.rpm) or (asked.tpm > 0 and tokens + spare_tokens >= asked.tpm) then
    return (second + IProviderLoad.CountedSeconds) * 1000 - asked.now
  end
end

if asked.concurrent > 0 then
  local clock = redis.call('TIME')
  local moment = clock[1] * 1000 + floor(clock[2] / 1000)
  redis.call('ZREMRANGEBYSCORE', PLACED, '-inf', moment - 2000)
  local free = asked.concurrent - asked.spare_places - redis.call('SCARD', RUNNING)
  if free <= 0 then
    -- A dead node's places end with its holds. A few are looked at each time.
    for _, id in ipairs(redis.call('SRANDMEMBER', RUNNING, 8)) do
      local stored = redis.call('HGET', HOLDS, id)
      local hold.FIELDS
      if stored then hold.FIELDS = unpack_bytes(hold.FORMAT, stored) end
      if (not stored or hold.lease_end < 0) and not redis.call('ZSCORE', PLACED, id) then free = free + redis.call('SREM', RUNNING, id) end
    end
  end

  -- The node knows only of the key's calls that run on it. A wait other than the poll tells it that this refusal is for the key alone.
  if RUNNING_BY_KEY then
    local spare = math.ceil(redis.call('SINTERSTORE', RUNNING_BY_KEY, RUNNING_BY_KEY, RUNNING) / IProviderLoad.UsedPerSpare)
    redis.call('EXPIRE', RUNNING_BY_KEY, KEY_PLACES_SECONDS)
    if free > 0 and free + asked.spare_places <= spare then return 2 * asked.poll_ms end
  end

  -- The node whose call has ended hears of it first, and would keep every place. So nodes wait in line, for as long as they ask.
  -- One that asks for a key with fewer calls running is ahead. An earlier release stored no spare places, hence the added zero.
  local line, ahead = redis.call('HGETALL', WAITING_NODES), 0
  local since = unpack_bytes(NUMBER, redis.call('HGET', WAITING_NODES, asked.node) or pack(NUMBER, moment))
  for index = 1, #line, 2 do
    local other_since, last_asked, other_spare = unpack_bytes('<ddd', line[index + 1] .. pack(NUMBER, 0))
    local is_ahead = other_spare < asked.spare_places or (other_spare == asked.spare_places and other_since < since)
    if math.abs(moment - last_asked) > 8 * asked.poll_ms then redis.call('HDEL', WAITING_NODES, line[index])
    elseif is_ahead and line[index] ~= asked.node then ahead = ahead + 1 end
  end
  if free <= ahead then
    redis.call('HSET', WAITING_NODES, asked.node, pack('<ddd', since, moment, asked.spare_places))
    return asked.poll_ms
  end

  redis.call('HDEL', WAITING_NODES, asked.node)
  redis.call('SADD', RUNNING, asked.hold_id)
  redis.call('ZADD', PLACED, moment, asked.hold_id)
  if RUNNING_BY_KEY then
    redis.call('SADD', RUNNING_BY_KEY, asked.hold_id)
    redis.call('EXPIRE', RUNNING_BY_KEY, KEY_PLACES_SECONDS)
  end
end

count_in(SENT)
if SENT_BY_KEY then
  count_in(SENT_BY_KEY)
  redis.call('EXPIRE', SENT_BY_KEY, IProviderLoad.CountedSeconds)
end
return 0
