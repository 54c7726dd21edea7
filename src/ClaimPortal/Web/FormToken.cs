using System.Security.Cryptography;
using Microsoft.AspNetCore.Http;

namespace Minter.ClaimPortal.Web;

/// <summary>A random field from which a form's secret is derived, so that sending the form again makes nothing new.</summary>
internal static class FormToken
{
    /// <summary>Holds the other token, which every form has.</summary>
    public const string AntiforgeryField = "form_token";

    private const int Digits = 48;

    public static string Create() => RandomNumberGenerator.GetHexString(Digits);

    public static string Of(IFormCollection form) => form["token"] is [{ Length: Digits } token] ? token : Create();
}
