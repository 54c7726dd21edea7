using System.Collections.Frozen;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Calls;
using Minter.Gateway.Wires;

namespace Minter.Gateway.Routes;

/// <summary>
/// Brings a request to its route where the address leaves no doubt: in Azure's form, or from a base URL with <c>/v1</c> missing or
/// doubled, a doubled slash, or a whole route in it.
/// </summary>
internal sealed partial class LenientAddresses : IStartupFilter
{
    private const int MaxLength = 512;

    private static readonly FrozenSet<string> Exact = Wire.All.Select(wire => $"/v1{wire.Path}").ToFrozenSet();

    public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
        app =>
            next(
                app.Use(
                    (http, onward) =>
                    {
                        Mend(http);
                        return onward(http);
                    }
                )
            );

    private static void Mend(HttpContext http)
    {
        if (http.Request.Path.Value is not { Length: <= MaxLength } path || Exact.Contains(path))
        {
            return;
        }

        // Claude Code asks this to see whether it is online.
        if (path == "/api/hello")
        {
            http.Request.Path = "/healthz";
        }
        else if (Address().Match(path) is { Success: true, Groups: var groups })
        {
            http.Request.Path = $"/v1/{groups["route"]}";
            http.Features.Set(
                groups["model"].Success ? new ModelInAddress(Uri.UnescapeDataString(groups["model"].Value)) : null
            );
        }
    }

    [GeneratedRegex(
        "^(/+(v1|openai))*(/+deployments/(?<model>.+?)|/+(chat/completions|responses|messages)(/+v1)?)?"
            + "/+(?<route>(chat/)?completions|responses|messages(/count_tokens)?|embeddings|images/generations|models)/*$",
        RegexOptions.ExplicitCapture
    )]
    private static partial Regex Address();
}
