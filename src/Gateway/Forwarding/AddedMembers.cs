using System.Globalization;
using System.Text;
using System.Text.Json;
using Minter.Gateway.Calls;
using Minter.Gateway.Wires;
using Minter.Ledger.Money;

namespace Minter.Gateway.Forwarding;

/// <summary>What the gateway adds to a request, so that the provider bills no more than was held.</summary>
internal static class AddedMembers
{
    /// <summary>The end of the request's object: members, each after a comma, and the closing brace.</summary>
    public static byte[] Of(Grant grant)
    {
        var (wire, scan, target) = (grant.Wire, grant.Scan, grant.Target);
        var json = new StringBuilder();
        if (scan.ModelInBody?.Name != grant.Model.Id)
        {
            json.Append(",\"model\":").Append(JsonSerializer.Serialize(grant.Model.Id));
        }

        if (wire.LimitField(target.Upstream) is { } field)
        {
            json.Append(CultureInfo.InvariantCulture, $",\"{field}\":{grant.OutputLimit}");
        }

        if (scan.IsStream && wire.NeedsStreamOptions && target.Upstream.SendsStreamOptions)
        {
            json.Append(""","stream_options":{"include_usage":true""")
                .Append(scan.WantsNoObfuscation ? ""","include_obfuscation":false}""" : "}");
        }

        // The input bound does not allow for Venice's prompt.
        if (target.IsVenice && wire.GetsVenicePrompt)
        {
            json.Append(""","venice_parameters":{"include_venice_system_prompt":false}""");
        }

        // OpenRouter would otherwise give a PDF to an OCR service that bills by the page.
        if (target.IsOpenRouter && scan.FileParam is not null && wire.Billing == Billing.Text)
        {
            json.Append(""","plugins":[{"id":"file-parser","pdf":{"engine":"native"}}]""");
        }

        if (MaxPrice(grant) is var ceiling && (ceiling is not null || scan.ProviderPreferences is not null))
        {
            var preferences = (scan.ProviderPreferences ?? []).Select(preference =>
                $"\"{preference.Key}\":{preference.Value}"
            );
            json.Append(""","provider":{""").AppendJoin(',', preferences.Append(ceiling).OfType<string>()).Append('}');
        }

        // Nothing at all may be left of the caller's members.
        if (json.Length > 0 && grant.Body.Bytes.TrimEnd(" \t\r\n}"u8).TrimStart(" \t\r\n"u8).Length == 1)
        {
            json[0] = ' ';
        }

        return Encoding.UTF8.GetBytes(json.Append('}').ToString());
    }

    /// <summary>One model at OpenRouter is many endpoints, each with prices of its own. Its image route takes no ceiling.</summary>
    private static string? MaxPrice(Grant grant)
    {
        if (
            grant.Target is not { IsOpenRouter: true, Upstream.SendsMaxPrice: true }
            || grant.Wire.Billing is not (Billing.Text or Billing.InputOnly)
            || grant.Model is not { Prices: { } usual } model
        )
        {
            return null;
        }

        var longest = model.PricesFor(grant.Bound.InputTokens)!;
        var (prompt, completion) = (
            Nanos.ToDollars(Math.Max(usual.Input, longest.Input)),
            Nanos.ToDollars(Math.Max(usual.Output, longest.Output))
        );
        return string.Create(
            CultureInfo.InvariantCulture,
            $"\"max_price\":{{\"prompt\":{prompt},\"completion\":{completion},\"request\":{Nanos.ToDollars(model.PerRequestNanos)}}}"
        );
    }
}
