namespace Minter.ClaimPortal.Web;

/// <summary>Turns a brand's colour into accents that can be read, by WCAG's measure, on the surfaces of <c>site.css</c>.</summary>
internal static class Palette
{
    /// <summary>Above the 4.5 that text needs, since a button brightens under the pointer.</summary>
    private const double TextContrast = 5.2;

    private const double ChartContrast = 3;

    /// <summary>Each theme's surface with the least contrast to its text. A colour that is readable there is readable on all.</summary>
    private const string LightSurface = "#edf1ee";

    private const string DarkSurface = "#1d2923";

    public static string StyleFor(string color) =>
        $$"""
            :root { --accent: {{Shade(color, LightSurface, TextContrast)}}; --chart: {{Shade(
                color,
                LightSurface,
                ChartContrast
            )}}; }
            @media screen and (prefers-color-scheme: dark) {
              :root { --accent: {{Shade(color, DarkSurface, TextContrast)}}; --chart: {{Shade(
                color,
                DarkSurface,
                ChartContrast
            )}}; --on-accent: #000; }
            }
            """;

    /// <summary>The colour itself, or mixed with as little black or white as gives the contrast.</summary>
    private static string Shade(string color, string surface, double contrast)
    {
        var channels = Convert.FromHexString(color[1..]);
        var behind = Luminance(Convert.FromHexString(surface[1..]));
        var towards = behind > 0.5 ? 0 : 255;
        var readable = Enumerable
            .Range(0, 101)
            .Select(percent =>
                Array.ConvertAll(channels, channel => (byte)(channel + ((towards - channel) * percent / 100)))
            )
            .First(mixed =>
                (Math.Max(Luminance(mixed), behind) + 0.05) / (Math.Min(Luminance(mixed), behind) + 0.05) >= contrast
            );
        return $"#{Convert.ToHexStringLower(readable)}";
    }

    private static double Luminance(byte[] rgb) =>
        (0.2126 * Linear(rgb[0])) + (0.7152 * Linear(rgb[1])) + (0.0722 * Linear(rgb[2]));

    private static double Linear(byte channel) =>
        channel <= 10 ? channel / 255.0 / 12.92 : Math.Pow(((channel / 255.0) + 0.055) / 1.055, 2.4);
}
