using System.Collections.Frozen;
using System.Text.RegularExpressions;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Minter.Gateway.Formats;

namespace Minter.Gateway.Routes;

/// <summary>
/// Brings a request to its route where the address leaves no doubt: in Azure's form, or from a base URL with <c>/v1</c> missing or
/// doubled, a doubled slash, or a whole route in it.
/// </summary>
internal sealed class LenientAddresses(IEnumerable<Format> formats) : IStartupFilter
{
    private const int MaxLength = 512;

    private readonly FrozenSet<string> _exact = formats.Select(format => format.Route).ToFrozenSet();

    private readonly Regex _address = AddressOf([.. formats.Where(format => format.Route == $"/v1{format.Path}")]);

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

    private void Mend(HttpContext http)
    {
        if (http.Request.Path.Value is not { Length: <= MaxLength } path || _exact.Contains(path))
        {
            return;
        }

        // Claude Code asks this to see whether it is online.
        if (path == "/api/hello")
        {
            http.Request.Path = "/healthz";
        }
        else if (_address.Match(path) is { Success: true, Groups: var groups })
        {
            http.Request.Path = $"/v1/{groups["route"]}";
            http.Features.Set(
                groups["model"].Success ? new ModelInAddress(Uri.UnescapeDataString(groups["model"].Value)) : null
            );
        }
    }

    private static Regex AddressOf(List<Format> formats)
    {
        static string AnyOf(IEnumerable<Format> some) =>
            string.Join('|', some.Select(format => Regex.Escape(format.Path[1..])));

        // These are the routes that people paste into a base URL.
        var pasted = AnyOf(formats.Where(format => Upstream.AllFormats.Contains(format.Name)));
        return new(
            $"^(/+(v1|openai))*(/+deployments/(?<model>.+?)|/+({pasted})(/+v1)?)?/+(?<route>{AnyOf(formats)}|models)/*$",
            RegexOptions.ExplicitCapture
        );
    }
}
