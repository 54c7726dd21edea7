using Minter.Ledger.WorkshopFiles;

namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>Sets the variables that the other snippets read, and that keep a framework's defaults from calling OpenAI.</summary>
/// <param name="chat">The chosen model if it chats, or else the key's first that does.</param>
internal sealed class VariableSnippets(ApiAccess access, ModelOffer offer, ModelOffer? chat)
{
    private const string Secret = "WORKSHOP_API_KEY";

    // A public address nearly always has https.
    private string Reach =>
        access.BaseUrl.StartsWith("http:", StringComparison.Ordinal)
            ? "\n# Colab runs at Google, and cannot reach a local address."
            : "";

    public IEnumerable<Snippet> All() =>
        [
            new("bash", Lines((name, value) => $"export {name}={Quoted.Shell(value)}")),
            new("PowerShell", Lines((name, value) => $"$env:{name} = {Quoted.PowerShell(value)}")),
            new(".env", Lines((name, value) => $"{name}={Quoted.Shell(value)}")),
            new("Colab", Notebook()),
        ];

    private IEnumerable<(string Name, string Value)> Variables()
    {
        yield return (KeyVariable.Name, access.Key);
        yield return ("OPENAI_BASE_URL", access.BaseUrl);

        // LlamaIndex reads only this one.
        yield return ("OPENAI_API_BASE", access.BaseUrl);
        if ((offer.Kind().IsAudio() ? chat : offer) is { } named)
        {
            yield return ("OPENAI_MODEL", named.Id);
        }

        if (chat is not null)
        {
            yield return ("OPENAI_DEFAULT_MODEL", chat.Id);
        }

        // The Agents SDK would send the key and every prompt to OpenAI as traces, whatever the base URL.
        yield return ("OPENAI_AGENTS_DISABLE_TRACING", "1");
    }

    private string Lines(Func<string, string, string> set) =>
        string.Join('\n', Variables().Select(variable => set(variable.Name, variable.Value)));

    // Notebooks get shared, so the cell has no key in it. The secret's own name keeps an attendee's key for OpenAI out of it.
    private string Notebook() =>
        $"""
            # Run this cell first, in Colab or Jupyter. It asks for your key,
            # unless Colab has it as a secret named {Secret}.{Reach}
            import os
            from getpass import getpass

            try:
                from google.colab import userdata
                key = userdata.get("{Secret}")
            except Exception:
                key = getpass("Your API key: ")

            {Lines(
                (name, value) =>
                    $"os.environ[\"{name}\"] = {(name == KeyVariable.Name ? "key.strip()" : Quoted.Code(value))}"
            )}
            """;
}
