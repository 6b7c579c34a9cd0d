// Whose key this is. The API enforces the roles; the console only leaves out what it would refuse.

import { get } from "./api.js";

const ROLES = ["read", "decide", "review", "admin"];

export const me = { name: null, role: "read" };

export async function identify() {
  Object.assign(me, { name: null, role: "read" }); // should the key be refused
  Object.assign(me, await get("me"));
}

/** @param {"decide" | "review" | "admin"} role */
export const may = (role) => ROLES.indexOf(me.role) >= ROLES.indexOf(role);
