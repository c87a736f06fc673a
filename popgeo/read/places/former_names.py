"""Names that municipalities once had, or spellings that older official tables gave them."""

# Each line is a state, then the names of one municipality.
_SAME_MUNICIPALITY = """
AP Pedra Branca do Amapari = Amapari
BA Barro Preto = Governador Lomanto Júnior
BA Lajedo do Tabocal = Lagedo do Tabocal
BA Muquém do São Francisco = Muquém de São Francisco
BA Santa Terezinha = Santa Teresinha
CE Itapajé = Itapagé
GO Bom Jesus de Goiás = Bom Jesus
MG Amparo do Serra = Amparo da Serra
MG Barão do Monte Alto = Barão de Monte Alto
MG Brazópolis = Brasópolis
MG Dona Euzébia = Dona Eusébia
MG Gouveia = Gouvêa
MG Itabirinha = Itabirinha de Mantena
MG Piumhi = Piuí
MG Queluzito = Queluzita
MG São Tomé das Letras = São Thomé das Letras
MS Batayporã = Bataiporã
MT Poxoréu = Poxoréo
MT Santo Antônio de Leverger = Santo Antônio do Leverger
PA Eldorado do Carajás = Eldorado dos Carajás
PA Santa Izabel do Pará = Santa Isabel do Pará
PB Joca Claudino = Santarém
PB São Domingos = São Domingos de Pombal
PB São Vicente do Seridó = Seridó
PB Tacima = Campo de Santana
PE Belém do São Francisco = Belém de São Francisco
PE Iguaracy = Iguaraci
PE Ilha de Itamaracá = Itamaracá
PE Lagoa de Itaenga = Lagoa do Itaenga
PE São Caitano = São Caetano
PR Alto Paraíso = Vila Alta
PR Bela Vista da Caroba = Bela Vista do Caroba
PR Munhoz de Melo = Munhoz de Mello
RJ Armação dos Búzios = Armação de Búzios
RJ Paraty = Parati
RJ Trajano de Moraes = Trajano de Morais
RN Açu = Assú
RN Arês = Arez
RN Campo Grande = Augusto Severo
RN Januário Cicco = Boa Saúde
RN São Miguel do Gostoso = São Miguel de Touros
RN Serra Caiada = Presidente Juscelino
RR São Luiz = São Luiz do Anauá
RS Chiapetta = Chiapeta
SC Balneário Piçarras = Piçarras
SC Presidente Castello Branco = Presidente Castelo Branco
SE Amparo do São Francisco = Amparo de São Francisco
SE Gracho Cardoso = Graccho Cardoso
SP Brodowski = Brodósqui
SP Embu das Artes = Embu
SP Florínea = Florínia
SP Ipaussu = Ipauçu
SP Mogi das Cruzes = Moji das Cruzes
SP Mogi Guaçu = Moji-Guaçu
SP Mogi Mirim = Moji Mirim
SP São Luiz do Paraitinga = São Luís do Paraitinga
TO Aurora do Tocantins = Aurora do Norte
TO Axixá do Tocantins = Axixá de Goiás
TO Colinas do Tocantins = Colinas de Goiás
TO Conceição do Tocantins = Conceição do Norte
TO Couto Magalhães = Couto de Magalhães
TO Dois Irmãos do Tocantins = Dois Irmãos = Dois Irmãos de Goiás
TO Itaporã do Tocantins = Itaporã de Goiás
TO Miracema do Tocantins = Miracema do Norte
TO Paraíso do Tocantins = Paraíso do Norte de Goiás
TO Pindorama do Tocantins = Pindorama de Goiás
TO Ponte Alta do Tocantins = Ponte Alta do Norte
TO São Valério = São Valério da Natividade
TO Sítio Novo do Tocantins = Sítio Novo de Goiás
TO Tabocão = Fortaleza do Tabocão
"""

SYNONYMS = [(line[:2], line[3:].split(" = ")) for line in _SAME_MUNICIPALITY.strip().splitlines()]
