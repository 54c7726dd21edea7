using System.Globalization;
using System.Text;
using System.Text.Json;
using Minter.Gateway.Errors;
using Minter.Gateway.Reading;

namespace Minter.Gateway.Formats.Common;

/// <summary>A router's <c>provider</c> field. An unknown preference is refused and not dropped, since it may be about privacy.</summary>
internal static class ProviderPreferences
{
    /// <summary>It is parsed into a tree, which takes many times its bytes.</summary>
    private const int MaxBytes = 16 << 10;

    private static readonly string[] Flags = ["true", "false"];

    /// <summary>Those that choose no dearer endpoint, with the values that they may have.</summary>
    private static readonly Dictionary<string, string[]> Allowed = new()
    {
        ["sort"] = ["\"price\""],
        ["data_collection"] = ["\"deny\"", "\"allow\""],
        ["require_parameters"] = Flags,
        ["allow_fallbacks"] = Flags,
        ["zdr"] = Flags,
        ["enforce_distillable_text"] = Flags,
    };

    /// <summary>The gateway writes it again, together with its own ceiling on prices.</summary>
    public static Field Field { get; } = Field.Rewritten("provider", Shapes.Value(Read));

    /// <summary>Appends the caller's preferences, after a comma, with a ceiling at the prices that were held.</summary>
    /// <param name="ceilingFor">Null for no ceiling.</param>
    public static void Write(StringBuilder json, RequestScan scan, Sending? ceilingFor)
    {
        var ceiling = ceilingFor is { } sending ? Ceiling(sending.Model, sending.Bound) : null;
        if (ceiling is not null || scan.ProviderPreferences is not null)
        {
            var preferences = (scan.ProviderPreferences ?? []).Select(preference =>
                $"\"{preference.Key}\":{preference.Value}"
            );
            json.Append(""","provider":{""").AppendJoin(',', preferences.Append(ceiling).OfType<string>()).Append('}');
        }
    }

    private static string? Ceiling(ModelOffer model, Bound bound)
    {
        if (model.Prices is not { } usual)
        {
            return null;
        }

        var longest = model.PricesFor(bound.InputTokens)!;
        var prompt = Nanos.ToDollars(Math.Max(usual.Input, longest.Input));
        var completion = Nanos.ToDollars(Math.Max(usual.Output, longest.Output));
        return string.Create(
            CultureInfo.InvariantCulture,
            $"\"max_price\":{{\"prompt\":{prompt},\"completion\":{completion},\"request\":{Nanos.ToDollars(model.PerRequestNanos)}}}"
        );
    }

    private static void Read(ref Utf8JsonReader reader, RequestScan scan)
    {
        if (reader.TokenType != JsonTokenType.StartObject)
        {
            Shapes.Refused("changes the price").Read(ref reader, scan);
            return;
        }

        var ahead = reader;
        ahead.Skip();
        if (ahead.BytesConsumed - reader.TokenStartIndex > MaxBytes)
        {
            throw scan.Invalid("is longer than 16 KB. Leave out what is no preference.");
        }

        var given = JsonElement.ParseValue(ref reader);
        foreach (
            var preference in given.EnumerateObject().Where(member => member.Value.ValueKind != JsonValueKind.Null)
        )
        {
            var value = preference.Value.GetRawText();
            if (Allowed.GetValueOrDefault(preference.Name)?.Contains(value) != true)
            {
                scan.Path.Enter(Refuse.Excerpt(preference.Name));
                throw scan.Unsupported(
                    "is not available with a workshop key, because it can change the price. "
                        + $"These preferences are: sort with \"price\", {string.Join(", ", Allowed.Keys.Skip(1))}."
                );
            }

            (scan.ProviderPreferences ??= [])[preference.Name] = value;
        }
    }
}
