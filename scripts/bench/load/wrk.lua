-- Has wrk send the requests of a file in turn, and report in one line of JSON.
-- Arguments: the file, with a zero byte after each request, and the seconds to wait before the first.
local requests, calls, lead_in = {}, 0, 0
local worker

-- Global, so that done() can fetch them from the thread.
statuses, cpu_before = {}, 0

function setup(thread)
  worker = thread
end

function init(args)
  for request in assert(io.open(args[1], 'rb')):read('*a'):gmatch('[^%z]+') do
    requests[#requests + 1] = request
  end
  lead_in = args[2]
  cpu_before = os.clock()
end

function request()
  calls = calls + 1
  -- wrk makes the first call only to look at a request. At the second it has opened its connections, and
  -- the wait lets the server accept them, which would otherwise count as latency.
  if calls == 2 then os.execute('sleep ' .. lead_in) end
  return requests[calls % #requests + 1]
end

function response(status)
  statuses[status] = (statuses[status] or 0) + 1
end

function done(summary, latency)
  local cpu = os.clock() - worker:get('cpu_before')
  local counts, quantiles, errors = {}, {}, summary.errors
  for status, count in pairs(worker:get('statuses')) do
    counts[#counts + 1] = string.format('[%d,%d]', status, count)
  end
  for at = 1, 1000 do
    quantiles[at] = latency:percentile((at - 0.5) / 10) / 1000
  end
  print(string.format(
    '{"seconds":%f,"cpuMs":%f,"lost":%d,"statuses":[%s],"quantiles":[%s]}',
    summary.duration / 1e6, cpu * 1000, errors.connect + errors.read + errors.write + errors.timeout,
    table.concat(counts, ','), table.concat(quantiles, ',')))
end
