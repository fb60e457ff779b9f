// The address follows the filters, so that a reload or a copied link shows the same entries.
import { setAddress } from "../js/address.js";
import { on } from "../js/events.js";

on("htmx:load", "#entries", (_, entries) => setAddress(entries.getAttribute("hx-get")));
