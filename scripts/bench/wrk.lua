-- Has wrk send the requests on its standard input in turn, and report in one line of JSON.
-- A zero byte stands between two requests.
local requests, sent = {}, 0

function init()
  for request in io.read('*a'):gmatch('[^%z]+') do
    requests[#requests + 1] = request
  end
end

function request()
  sent = sent + 1
  return requests[sent % #requests + 1]
end

function done(summary)
  local errors = summary.errors
  local failed = errors.connect + errors.read + errors.write + errors.timeout + errors.status
  print(string.format('{"replies":%d,"microseconds":%d,"failed":%d}', summary.requests, summary.duration, failed))
end
