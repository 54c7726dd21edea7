-- For wrk. Arguments: seconds, a file of keys, a file with the body, then further headers as name and value.
-- It stops sending after those seconds, so that every request is answered and the count can be checked against the ledger.
local ffi = require("ffi")
ffi.cdef("typedef struct { long seconds; long microseconds; } timeval; int gettimeofday(timeval *time, void *zone);")
local time = ffi.new("timeval")
local function now()
  ffi.C.gettimeofday(time, nil)
  return tonumber(time.seconds) + tonumber(time.microseconds) / 1e6
end

local requests, sent, deadline = {}, 0, nil

function init(args)
  local body = io.open(args[3]):read("*a")
  for key in io.lines(args[2]) do
    local headers = { ["Content-Type"] = "application/json", ["Authorization"] = "Bearer " .. key }
    for index = 4, #args, 2 do headers[args[index]] = args[index + 1] end
    requests[#requests + 1] = wrk.format("POST", nil, headers, body)
  end
  deadline = now() + tonumber(args[1])
end

function request()
  if now() >= deadline then return "" end
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary, latency)
  local errors = summary.errors
  local failed = errors.status + errors.connect + errors.read + errors.write
  print(string.format("result %d %d %d", summary.requests - errors.status, failed, latency:percentile(50)))
end
