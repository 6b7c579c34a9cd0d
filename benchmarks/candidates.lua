-- Posts a new candidate each time, to the paths in turn. After "--": a run's name, a key, the paths.
local sent, headers, run, paths = 0, { ["Content-Type"] = "application/json" }

function init(arguments)
  run, paths = arguments[1], { unpack(arguments, 3) }
  if arguments[2] ~= "" then headers["Authorization"] = "Bearer " .. arguments[2] end
end

function request()
  sent = sent + 1
  local id = string.format("%08x-%s-%d", math.random(2 ^ 31), run, sent)
  local body = string.format('{"candidate_id": "%s", "score": %.6f}', id, math.random())
  return wrk.format("POST", paths[sent % #paths + 1], headers, body)
end

function done(summary, latency)
  local e = summary.errors
  local errors = e.status + e.connect + e.read + e.write + e.timeout
  print(errors, summary.duration / 1e6, latency:percentile(50) / 1e3, latency:percentile(99) / 1e3)
end
