-- Asks the language server about the open file, and writes the answers to answers.json.
local PATIENCE = 40000

local function ask(method, column)
  local params = { textDocument = { uri = vim.uri_from_bufnr(0) }, position = { line = 1, character = column } }
  local _, reply = next(vim.lsp.buf_request_sync(0, method, params, PATIENCE))
  return reply.result
end

assert(vim.wait(PATIENCE, function()
  return #vim.diagnostic.get(0) > 0
end), "No diagnostic arrived.")
local diagnostic = vim.diagnostic.get(0)[1]

vim.api.nvim_buf_set_text(0, diagnostic.lnum, diagnostic.col, diagnostic.end_lnum, diagnostic.end_col, { "title" })
assert(vim.wait(PATIENCE, function()
  return #vim.diagnostic.get(0) == 0
end), "The diagnostic stayed after the edit.")

local answers = {
  diagnostic = diagnostic.message,
  hover = ask("textDocument/hover", 15).contents.value,
  definition = ask("textDocument/definition", 22).uri,
}
vim.fn.writefile({ vim.fn.json_encode(answers) }, "answers.json")
vim.cmd("qall!")
