using System.Buffers.Text;
using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using Microsoft.AspNetCore.DataProtection;
using Microsoft.AspNetCore.Http;
using Microsoft.Extensions.DependencyInjection;

namespace Minter.ClaimPortal.Organizers;

/// <summary>
/// Carries feedback across a redirect or a sign-in. It is encrypted, so no link can put words on a page, and is deleted when it is
/// shown, so that a reload or Back does not tell old news. The address names it, so that another tab's refresh leaves it alone.
/// </summary>
internal static class FeedbackCookie
{
    private const string Name = "minter-feedback";
    private const string Parameter = "done";

    /// <summary>Of its JSON. Proxies refuse a reply whose headers pass 4 KB, and encryption adds a third.</summary>
    private const int MostBytes = 2000;

    private static readonly JsonSerializerOptions Json = new()
    {
        IncludeFields = true,
        Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    /// <summary>Gives the address at which it is shown.</summary>
    public static string Leave(HttpContext http, string url, Feedback feedback)
    {
        var id = RandomNumberGenerator.GetHexString(8, lowercase: true);
        var sealedText = Base64Url.EncodeToString(Protector(http).Protect(Fitted(feedback)));
        http.Response.Cookies.Append(Name, id + sealedText, Options(http));
        return $"{url}?{Parameter}={id}";
    }

    public static Feedback? Take(HttpContext http)
    {
        if (
            http.Request.Query[Parameter] is not [{ Length: 8 } id]
            || http.Request.Cookies[Name] is not { } cookie
            || !cookie.StartsWith(id, StringComparison.Ordinal)
        )
        {
            return null;
        }

        http.Response.Cookies.Delete(Name, Options(http));
        try
        {
            return JsonSerializer.Deserialize<Feedback>(
                Protector(http).Unprotect(Base64Url.DecodeFromChars(cookie.AsSpan(id.Length))),
                Json
            );
        }
        catch (Exception failure) when (failure is CryptographicException or FormatException)
        {
            return null;
        }
    }

    /// <summary>Where it is too long, a long button goes, and then the last lines. The audit log has it all.</summary>
    private static byte[] Fitted(Feedback feedback)
    {
        const string More = "The audit log has the rest.";
        var json = JsonSerializer.SerializeToUtf8Bytes(feedback, Json);
        List<string> lines = [.. feedback.Lines.Where(line => line != More)];
        return json.Length <= MostBytes ? json
            : JsonSerializer.SerializeToUtf8Bytes(feedback.Button, Json).Length > MostBytes * 3 / 4
                ? Fitted(feedback with { Button = null, Lines = [lines[0], TooLong(feedback), .. lines.Skip(1)] })
            : lines.Count > 1 ? Fitted(feedback with { Lines = [.. lines.Take(lines.Count / 2), More] })
            : Fitted(feedback with { Lines = [Wording.Line(lines[0], 100)], Button = null });
    }

    private static string TooLong(Feedback feedback) =>
        feedback.Kind == FeedbackKind.Question ? "Type it again to save it." : "A change this large has no Undo.";

    private static IDataProtector Protector(HttpContext http) =>
        http.RequestServices.GetRequiredService<IDataProtectionProvider>().CreateProtector("feedback");

    private static CookieOptions Options(HttpContext http) =>
        new()
        {
            Path = $"{http.Request.PathBase}/admin",
            HttpOnly = true,
            Secure = http.Request.IsHttps,
            SameSite = SameSiteMode.Lax,
            MaxAge = TimeSpan.FromMinutes(15),
        };
}
