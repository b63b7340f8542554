-- Builds the Ardour session of ardour.py in the folder that it is given:
-- one track with the plugin, its lanes in Touch mode. The second argument is 1 for the Small set,
-- and the third is the plugin's name.
AudioEngine:set_backend("None (Dummy)", "", "")
local session = create_session(arg[1], "voice", 48000)
local last = ARDOUR.PresentationInfo.max_order
local track = session:new_audio_track(1, 1, nil, 1, "Voice", last, ARDOUR.TrackMode.Normal, true):front()
local insert = ARDOUR.LuaAPI.new_plugin(session, arg[3], ARDOUR.PluginType.VST3, "")
assert(not insert:isnil(), "Ardour has not found " .. arg[3])
track:add_processor_by_index(insert, 0, nil, true)
if arg[3] == "Klattice" then
  -- As in the window Pin Connections: the track's sound goes to both pins of the side-chain.
  local pins = ARDOUR.ChanMapping()
  for pin = 0, 1 do
    pins:set(ARDOUR.DataType("audio"), pin, 0)
  end
  insert:to_insert():set_input_map(0, pins)
end

local plugin = insert:to_insert():plugin(0)
for index = 0, plugin:parameter_count() - 1 do
  local id = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
  local control, name = insert:to_automatable():automation_control(id, false), plugin:parameter_label(index)
  if name == "Write Automation" then
    -- A lane switches it on, as a user would by hand: a reopened project does not write by itself.
    for _, point in ipairs { { 0, 0 }, { 4800, 1 }, { 4800000, 1 } } do
      control:alist():add(Temporal.timepos_t(point[1]), point[2], false, false)
    end
    control:set_automation_state(ARDOUR.AutoState.Play)
  elseif name == "Lane Set" then
    -- This is a lane too, since a value set here would not reach the state that the plugin saves.
    for _, time in ipairs { 0, 4800000 } do
      control:alist():add(Temporal.timepos_t(time), tonumber(arg[2]), false, false)
    end
    control:set_automation_state(ARDOUR.AutoState.Play)
  elseif not control:isnil() and not name:find("MIDI CC") and name ~= "Bypass" then
    control:set_automation_state(ARDOUR.AutoState.Touch)
  end
  print("parameter " .. index .. " " .. name)
end
session:save_state("", false, false, false, false, false)
close_session()
