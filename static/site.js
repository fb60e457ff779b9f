import "./js/requests.js";
import "./js/dialogs.js";
import "./js/floating.js";
import "./participants/picker.js";
import "./participants/role-picker.js";
import "./workspace/tree.js";
import "./workspace/sections.js";
import "./workspace/grid.js";
