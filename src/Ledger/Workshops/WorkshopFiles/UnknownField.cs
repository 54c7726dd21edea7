using Minter.Ledger.WorkshopFiles.Values;
using Minter.Ledger.WorkshopFiles.Yaml;

namespace Minter.Ledger.WorkshopFiles;

/// <summary>A field that Minter does not know is an error, since it may be a limit that would otherwise be ignored.</summary>
internal static class UnknownField
{
    /// <summary>What to say and which field was meant; null for a top-level field that is there for editors or to hold anchors.</summary>
    public static (string Message, string? Meant)? Explain(string name, Node value, Layout layout, Findings findings)
    {
        if (layout == Layout.Top && (name == "$schema" || name.StartsWith("x-", StringComparison.Ordinal)))
        {
            return null;
        }

        if (name.ToLowerInvariant() is "api_key" or "apikey" or "key" or "token" or "secret" or "management_key")
        {
            return (
                "Secrets never stand in the file. Put the key in an environment variable; api_key_env, in the provider's block, names it.",
                null
            );
        }

        if (FileFields.Blocks.FirstOrDefault(other => other.Layout.Fields.Contains(name)) is { } home)
        {
            return ($"{name} is not a field of this block. It belongs {home.Layout.Place}.", name);
        }

        if (name.Length > 0 && name.All(char.IsAsciiDigit) && value.IsNull)
        {
            return (
                "Inside { }, a comma ends the value, so a number was cut in two here. Write it with no comma, as in 1500 or 1.5.",
                null
            );
        }

        if (!findings.IsFull && Spelling.Nearest(name, layout.Fields) is { } meant)
        {
            return ($"Unknown field {Quote.Of(name)}. Did you mean {meant}?", meant);
        }

        return layout == Layout.Top && value.IsAliased
            ? null
            : ($"Unknown field {Quote.Of(name)}. The fields here are {string.Join(", ", layout.Fields)}.", null);
    }
}
