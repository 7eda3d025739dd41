import { createClient } from "@supabase/supabase-js";
const supabase = createClient(process.env.MOCK, "dummy");
export const handler = async () => (await supabase.from("people").select()).data.path;
