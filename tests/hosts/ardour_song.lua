-- The steps of ardour_song.py. Its arguments are the session's folder, and then Lua that uses these.
AudioEngine:set_backend("None (Dummy)", "", "")
local folder, RATE = arg[1], 48000
local session

local function wait(seconds) ARDOUR.LuaAPI.usleep(math.floor(seconds * 1e6)) end
local function samples(seconds) return math.floor(seconds * RATE) end
local function time(seconds) return Temporal.timepos_t(samples(seconds)) end
local function track(name) return session:route_by_name(name):to_track() end
local function region() return track("Voice"):playlist():top_region_at(time(3)) end
local function beats(count) return Temporal.Beats(math.floor(count), math.floor(count % 1 * 1920)) end

function create()
  session = create_session(folder, "voice", RATE)
  local last, normal = ARDOUR.PresentationInfo.max_order, ARDOUR.TrackMode.Normal
  local plugin = ARDOUR.LuaAPI.new_plugin_info("Klattice", ARDOUR.PluginType.VST3)
  local midi = ARDOUR.ChanCount(ARDOUR.DataType("midi"), 1)
  local stereo = ARDOUR.ChanCount(ARDOUR.DataType("audio"), 2)
  session:new_midi_track(midi, stereo, true, plugin, nil, nil, 1, "Voice", last, normal, true)
  local capture = session:new_audio_track(1, 1, nil, 1, "Capture", last, normal, false):front()
  capture:input():audio(0):connect(track("Voice"):output():audio(0):name())
  capture:mute_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
  wait(0.1)
end

function open() session = load_session(folder, "voice") end

function set(name, value)
  local insert = track("Voice"):nth_plugin(0)
  local plugin = insert:to_insert():plugin(0)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then
      local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
      insert:to_automatable():automation_control(id, false):set_value(value, PBD.GroupControlDisposition.NoGroup)
      return wait(0.05)
    end
  end
  error("there is no parameter " .. name)
end

function export(name, from, to)
  local export = session:simple_export()
  export:set_name(name)
  export:set_folder(folder)
  export:set_range(samples(from), samples(to))
  assert(export:check_outputs() and export:run_export(), "the export failed")
end

local function locate(seconds)
  session:request_locate(samples(seconds), false, ARDOUR.LocateTransportDisposition.MustStop, ARDOUR.TransportRequestSource.TRS_UI)
  wait(0.5)
end

function roll(from)
  locate(from)
  session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
end

function reach(seconds)
  while session:transport_sample() < samples(seconds) do wait(0.002) end
end

function stop()
  session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
  wait(1.5)
end

-- Records the passes on the track Capture.
function loop(from, to, passes)
  session:locations():auto_loop_location():set(time(from), time(to))
  locate(from)
  track("Capture"):rec_enable_control():set_value(1, PBD.GroupControlDisposition.NoGroup)
  wait(0.2)
  session:maybe_enable_record(false)
  session:request_play_loop(true, true)
  for _ = 1, passes do
    reach(to - 0.2)
    wait(0.5)
  end
  stop()
  session:request_play_loop(false, true)
  track("Capture"):rec_enable_control():set_value(0, PBD.GroupControlDisposition.NoGroup)
end

-- Beats count from the start of the region.
function edit(added, key, deleted)
  local model = region():to_midiregion():midi_source(0):model()
  local command = model:new_note_diff_command("Edit")
  command:add(ARDOUR.LuaAPI.new_noteptr(0, beats(added), beats(1), key, 100))
  for note in ARDOUR.LuaAPI.note_list(model):iter() do
    if note:time() == beats(deleted) then command:remove(note) end
  end
  model:apply_diff_command_as_commit(session, command)
end

function transpose(semitones)
  local model = region():to_midiregion():midi_source(0):model()
  local command = model:new_note_diff_command("Transpose")
  for note in ARDOUR.LuaAPI.note_list(model):iter() do
    command:remove(note)
    command:add(ARDOUR.LuaAPI.new_noteptr(0, note:time(), note:length(), note:note() + semitones, 100))
  end
  model:apply_diff_command_as_commit(session, command)
end

function duplicate(seconds)
  local copy = ARDOUR.RegionFactory.clone_region(region(), true, false)
  track("Voice"):playlist():add_region(copy, time(seconds), 1, false)
end

assert(load(arg[2]))()
session:save_state("", false, false, false, false, false)
close_session()
