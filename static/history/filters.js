// The address follows the filters, so that a reload or a copied link shows the same entries.
import { on } from "../js/events.js";

on("htmx:load", "#entries", (_, entries) => history.replaceState(null, "", entries.getAttribute("hx-get")));
