-- The fair queue. Each client has its own line, ordered by priority and then by arrival.

local WAITING = PREFIX .. 'waiting' -- the clients whose line is not empty
local TURNS = PREFIX .. 'turns'     -- client by the number of its latest turn
local DEFAULT_PRIORITY, SERIALS = 5, 2 ^ 40

local function line_key(client) return client_key(client, 'line') end
local function count(client, status) return call('ZCARD', client_key(client, 'status:' .. status)) end

-- A job's place depends only on the job, so one that is handed back gets its old place again.
local function join_line(id, client, serial, priority)
  call('ZADD', line_key(client), (10 - (priority or DEFAULT_PRIORITY)) * SERIALS + serial, id)
  call('SADD', WAITING, client)
end

local function leave_line(id, client)
  call('ZREM', line_key(client), id)
  if call('EXISTS', line_key(client)) == 0 then call('SREM', WAITING, client) end
end

-- Versions that store format 1 know nothing of the lines. This makes the lines agree with QUEUED after their changes.
local function mend_lines()
  local clients, listed, stale = call('SMEMBERS', WAITING), 0, false
  for _, client in ipairs(clients) do
    listed = listed + call('ZCARD', line_key(client))
    -- A job that has left and one that has come would hide each other from the count.
    stale = stale or not call('ZSCORE', QUEUED, call('ZRANGE', line_key(client), 0, 0)[1] or '')
  end
  if listed == call('ZCARD', QUEUED) and not stale then return end
  for _, client in ipairs(clients) do call('DEL', line_key(client)) end
  call('DEL', WAITING)
  for _, id in ipairs(call('ZRANGE', QUEUED, 0, -1)) do
    local client, serial, priority = unpack(call('HMGET', job_key(id), 'client', 'serial', 'priority'))
    if client then join_line(id, client, serial, priority) else call('ZREM', QUEUED, id) end
  end
end

-- Half of the queue is shared out evenly, and a client cannot take the unused places of the others.
local function has_place(client, limit, others)
  local free, share = limit - call('ZCARD', QUEUED), math.max(1, math.floor(limit / (2 * (#others + 1))))
  if free <= 0 then return false end
  if free > share * #others or count(client, 'queued') < share then return true end
  for _, other in ipairs(others) do free = free - math.max(0, share - count(other, 'queued')) end
  return free > 0
end

-- `caps` maps a client, or '' for all others, to the most jobs that it may have running.
local function at_cap(client, caps)
  return count(client, 'running') >= (caps[client] or caps[''] or math.huge)
end

-- The client with the fewest jobs running comes first, and among equals the one whose turn was longest ago.
local function clients_in_turn(caps)
  local clients = {}
  for _, name in ipairs(call('SMEMBERS', WAITING)) do
    if not at_cap(name, caps) then
      local turn = tonumber(call('HGET', TURNS, name) or 0)
      table.insert(clients, {name = name, running = count(name, 'running'), turn = turn})
    end
  end
  table.sort(clients, function(a, b) return a.running < b.running or (a.running == b.running and a.turn < b.turn) end)
  return clients
end

local function next_job(worker, kinds, caps)
  for _, client in ipairs(clients_in_turn(caps)) do
    local line = line_key(client.name)
    for first = 0, call('ZCARD', line) - 1, BATCH do
      for _, id in ipairs(call('ZRANGE', line, first, first + BATCH - 1)) do
        local job = open(id)
        local suits = job and job.status == 'queued' and kinds[job.kind]
        if suits and call('HEXISTS', job.key, 'unread:' .. worker) == 0 then
          call('HSET', TURNS, client.name, call('INCR', PREFIX .. 'turn'))
          return job
        end
      end
    end
  end
end

local function any_live(key) return call('ZCOUNT', key, '(' .. now, '+inf') > 0 end

-- For each of these queued jobs, how many of its client's jobs are ahead of it and what it waits for.
function reads.standing(caps, ...)
  local answers = {}
  caps = cjson.decode(caps)
  for place, id in ipairs({...}) do
    local job, ahead, cause = open(id), 0, 'worker'
    if job then
      ahead = call('ZRANK', line_key(job.client), id) or call('ZRANK', client_key(job.client, 'status:queued'), id) or 0
      if job.unread then
        cause = 'newer_worker'
      elseif at_cap(job.client, caps) then
        cause = 'client_cap'
      elseif any_live(LOADING) and not any_live(able_key(job.kind)) then
        cause = 'kernels'
      end
    end
    answers[place] = {ahead, cause}
  end
  return answers
end

-- The kinds of the jobs that have waited longest, so that their kernels can be compiled first.
function reads.queued_kinds()
  local kinds = {}
  for _, id in ipairs(call('ZRANGE', QUEUED, 0, 10 * BATCH - 1)) do
    table.insert(kinds, call('HGET', job_key(id), 'kind') or '')
  end
  return kinds
end
